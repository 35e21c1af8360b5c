//! Variant types: declaring them, drawing with them, and their values in a simulation.

use egui::{Key, vec2};
use syncline_diagram::ItemKind;

use super::User;

const EVENT: &str = "type Event = variant {Tap, Key(int32), Move(int32, bool)};";

/// An operator with nothing drawn but for the type `Event` and the input `e`.
fn with_event() -> User {
    let mut user = User::with_new_model();
    user.command("New Variant Type");
    user.write("Event");
    user.press(Key::Tab);
    user.enter("variant {Tap, Key(int32), Move(int32, bool)}");
    user.command("Main");
    user.insert(user.canvas(60.0, 60.0), "input e: Event");
    user
}

#[test]
fn a_variant_is_declared_and_its_constructor_is_a_block() {
    let mut user = with_event();
    user.assert_says("Event = variant {Tap, Key(int32), Move(int32, bool)};");
    user.insert(user.canvas(400.0, 200.0), "Key");
    user.drag(user.input("Key(_)", 0), user.input("Key(_)", 0) - vec2(120.0, 0.0));
    user.enter("code");
    user.drag(user.output("Key(_)"), user.output("Key(_)") + vec2(120.0, 0.0));
    user.enter("pressed");
    user.assert_says("code: int32) returns (pressed: Event) let pressed = Key(code); tel");
    assert_eq!(user.errors(), [""; 0]);
}

#[test]
fn saving_as_a_scade_file_is_only_an_export() {
    let mut user = with_event();
    user.insert(user.canvas(60.0, 60.0), "same = e");
    user.save_as("model.xscade");
    user.click("Export");
    assert!(user.path("model.xscade").exists() && user.workspace().document.has_unsaved_edits());
    user.assert_says("variant {");
}

#[test]
fn a_match_block_comes_with_a_branch_for_each_constructor() {
    let mut user = with_event();
    user.insert(user.canvas(60.0, 60.0), "match e");
    for (branch, text) in [(2, "n = move1"), (1, "n = key"), (0, "n = 0")] {
        let action = user.items(|kind| kind == ItemKind::Action).remove(branch);
        user.insert(user.on_screen(action.body.centre()), text);
    }
    user.assert_says("node Main(e: Event) returns (n: int32)");
    user.assert_says("| Key(key)");
    assert_eq!(user.errors(), [""; 0]);

    user.select("Move(move1, move2)");
    user.press(Key::Delete);
    assert!(user.errors()[0].contains("Move("), "{:?}", user.errors());
}

#[test]
fn a_dropped_wire_is_offered_the_case_of_its_variant() {
    let mut user = with_event();
    user.insert(user.canvas(100.0, 200.0), "e");
    user.drag(user.output("e"), user.output("e") + vec2(150.0, 0.0));
    user.click("case on Event");
    user.assert_says("case e of | Tap");
}

#[test]
fn a_variant_is_set_and_shown_in_a_simulation() {
    let mut user = User::simulating(&format!(
        "{EVENT} node Main(e: Event) returns (n: int32; before: Event)
         let
           before = fby(e; 1; Tap);
           activate when e match | Key(k) : n = k; | Move(x, true) : n = -x; | _ : n = 0; returns n;
         tel"
    ));
    user.click("Value of e");
    user.click("Key");
    user.fill("Value of e.Key.1", "7");
    user.step_cycles(1);
    user.assert_sees("n is 7");
    user.click("Value of e");
    user.click("Move");
    user.fill("Value of e.Move.1", "3");
    user.click("Value of e.Move.2");
    user.step_cycles(1);
    user.assert_sees("n is -3");
    user.assert_sees("before is Key");
    assert_eq!(user.value_after("fby(_; 1; Tap)").as_deref(), Some("Key(7)"));
    user.step_cycles(1);
    assert_eq!(user.value_after("fby(_; 1; Tap)").as_deref(), Some("Move(3, true)"));
}

//! From a drawing to C.

use std::fs;

use egui::{Key, Modifiers, vec2};
use syncline_driver::native;

use super::User;

const MODEL: &str = "node Main(a, b: int32) returns (y, z: int32) let y = a * b; z = 0 -> pre a; tel";

fn with_generated_code() -> User {
    let mut user = User::with_diagram(MODEL);
    user.save_as("model.ron");
    user.ctrl(Key::B);
    user
}

#[test]
fn the_options_are_saved_and_followed() {
    let mut user = with_generated_code();
    assert!(user.path("generated/syncline_map.json").exists() && !user.path("generated/main.c").exists());
    user.fill("Output folder", "out/c");
    user.click("Write main.c");
    user.ctrl(Key::S);
    user.open("model.ron");
    user.ctrl(Key::B);
    assert!(user.path("out/c/main.c").exists());
}

#[test]
fn a_block_shows_its_c_and_a_line_selects_its_block() {
    let mut user = with_generated_code();
    user.select("_ * _");
    let marked = user.marked_shapes();
    assert!(marked.iter().any(|(text, _)| text.contains("in->a") && text.contains("in->b")), "{marked:?}");
    user.select("b");
    assert_eq!(user.marked_shapes(), marked);
    user.press(Key::Escape);
    user.click_at(marked[0].1 + vec2(20.0, 6.0));
    assert!(user.workspace().selection.contains(&user.item("_ * _").element));
}

#[test]
fn a_file_of_the_user_is_never_overwritten() {
    let mut user = with_generated_code();
    fs::write(user.path("generated/main.c"), "mine").unwrap();
    user.click("Write main.c");
    user.ctrl(Key::B);
    assert!(user.sees("No C was written"));
    assert_eq!(fs::read_to_string(user.path("generated/main.c")).unwrap(), "mine");
}

#[test]
fn an_error_leads_to_its_block() {
    let mut user = with_generated_code();
    user.insert(user.canvas(40.0, 40.0), "not _");
    user.press(Key::Escape);
    user.ctrl(Key::B);
    let link = user.labels().into_iter().find(|label| label.contains("not block") && label.contains("Main")).unwrap();
    user.click(&link);
    assert_eq!(user.workspace().selected(), Some(user.item("not _").element));
}

#[test]
fn the_c_is_built_and_validated() {
    let mut user = with_generated_code();
    user.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::B);
    assert!(user.sees("agrees with the simulator on 1000 cycles"), "{:?}", user.labels());
}

/// `count` counts the cycles. While `run` holds, `level` alternates between 1 and 2, and otherwise it is 0.
#[test]
fn a_counter_and_a_nested_automaton_go_from_nothing_to_running_c() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(40.0, 30.0), "count = 0 -> pre count + 1");
    user.insert(user.canvas(40.0, 30.0), "input run: bool");
    user.insert(user.canvas(40.0, 260.0), "state Idle");
    user.insert(user.inside("Idle") + vec2(400.0, 0.0), "Busy");
    user.draw_transition("Idle", user.inside("Busy"), "run");
    user.draw_transition("Busy", user.inside("Idle"), "not run");
    user.insert(user.inside("Idle"), "level = 0");

    user.select("Busy");
    user.command("Content on Its Own Page");
    user.double_click_at(user.inside("Busy"));
    user.insert(user.canvas(40.0, 60.0), "state Low");
    user.insert(user.inside("Low") + vec2(400.0, 0.0), "High");
    for (from, to) in [("Low", "High"), ("High", "Low")] {
        user.draw_transition(from, user.inside(to), "true");
        user.click("Weak");
    }
    user.insert(user.inside("High"), "level = 2");
    user.insert(user.inside("Low"), "level = 1");
    user.save_as("model.ron");
    user.command("Close Model");
    user.open("model.ron");
    assert_eq!(user.errors(), [""; 0]);

    let inputs = "run\nfalse\ntrue\ntrue\ntrue\nfalse\ntrue\n";
    fs::write(user.path("inputs.csv"), inputs).unwrap();
    user.command("Replay Scenario or Trace…");
    user.answer_file("inputs.csv");
    for (count, level) in [0, 1, 2, 1, 0, 1].into_iter().enumerate() {
        user.step_cycles(1);
        user.assert_sees(&format!("count is {count}"));
        user.assert_sees(&format!("level is {level}"));
    }

    user.click("C Code");
    user.click("Write main.c");
    user.ctrl(Key::B);
    let program = native::build(&user.path("generated"), &[]).unwrap();
    let output =
        std::process::Command::new(program.path()).stdin(fs::File::open(user.path("inputs.csv")).unwrap()).output();
    assert_eq!(String::from_utf8(output.unwrap().stdout).unwrap(), "count,level\n0,0\n1,1\n2,2\n3,1\n4,0\n5,1\n");
}

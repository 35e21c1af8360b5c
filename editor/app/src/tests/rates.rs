//! Models with several rates.

use egui::{Key, vec2};

use super::User;
use crate::canvas::Emphasis;
use crate::canvas::rates::Legend;

const MODES: &str = "
node Main(x: int32 rate(10, 0); go: bool rate(20, 0)) returns (fast, slow: int32)
  automaton Mode
    initial state Rest unless if go restart Work; let fast = x * 0; slow = (x * 0) /^ 2; tel
    state Work let fast = x + 1; slow = (x * 2) /^ 2; tel
  returns ..;";

#[test]
fn a_rate_transition_is_drawn_and_its_wires_are_coloured_by_rate() {
    let mut user = User::with_new_model();
    user.insert(user.canvas(60.0, 60.0), "input x: int32 rate(10, 0)");
    user.click("Blocks");
    user.drag(user.find("slow down"), user.canvas(400.0, 200.0));
    user.insert(user.canvas(150.0, 200.0), "x");
    user.drag(user.output("x"), user.input("_ /^ 2", 0));
    user.drag(user.output("_ /^ 2"), user.canvas(650.0, 220.0));
    user.enter("y");
    user.assert_says("node Main(x: int32 rate(10, 0)) returns (y: int32) let y = x /^ 2; tel");
    assert_eq!(user.errors(), [""; 0]);
    user.assert_sees("period 20");

    let analysis = user.workspace().analysis().unwrap();
    let legend = Legend::of(&analysis, user.workspace()).unwrap();
    let inks: Vec<_> = user.wires().iter().map(|wire| legend.ink(wire).unwrap()).collect();
    assert!(inks.len() == 2 && inks[0] != inks[1]);

    user.click("Variables");
    user.fill("Rate of x", "5, 1");
    user.assert_sees("period 10, offset 1");
    user.save_as("model.ron");
    user.ctrl(Key::B);
    assert!(user.path("generated").join(syncline_driver::generate::RATES_FILE).exists());
    user.fill("Rate of y", "7");
    assert!(user.errors()[0].contains("(10,1)"), "{:?}", user.errors());
}

#[test]
fn a_wire_tells_its_rate_and_view_and_the_operator_its_mode_changes() {
    let mut user = User::with_diagram(MODES);
    assert_eq!(user.errors(), [""; 0]);
    user.assert_sees("the hyperperiod is 20");
    user.assert_sees("The mode change of");
    user.point(user.output("_ + 1") + vec2(12.0, 0.0));
    user.wait(0.6);
    user.assert_sees("is Work, seen at period 20");
}

#[test]
fn a_simulation_counts_time_holds_slow_flows_and_lights_the_mode() {
    let mut user = User::simulating(MODES);
    user.fill("Value of x", "4");
    user.step_cycles(2);
    assert_eq!(
        ["Rest", "Work"].map(|state| user.decoration(state).emphasis),
        [Emphasis::Lit, Emphasis::Dimmed].map(Some)
    );
    user.click("Value of go");
    user.step_cycles(2);
    for seen in ["cycle 4, time 30", "Mode is Work", "fast is 5", "slow is 8"] {
        user.assert_sees(seen);
    }
    assert_eq!(
        ["Rest", "Work"].map(|state| user.decoration(state).emphasis),
        [Emphasis::Dimmed, Emphasis::Lit].map(Some)
    );
    assert_eq!(user.value_after("_ + 1").as_deref(), Some("5"));
    assert_eq!(user.past_of("slow"), [(1, 2, Some(0)), (3, 4, Some(8))]);

    user.click("Breaks");
    user.fill("Break when", "fast = 5");
    user.press(Key::F10);
    user.assert_sees("Break: fast = 5");
}

#[test]
fn a_prelude_file_opens_as_a_diagram() {
    let mut user = User::new();
    let text = "node main(i: int rate (10, 0)) returns (o: int) let o = i /^ 3; tel";
    std::fs::write(user.path("model.plu"), text).unwrap();
    user.open("model.plu");
    assert_eq!((user.errors().len(), user.wires().len()), (0, 2));
    user.assert_sees("period 30");
}

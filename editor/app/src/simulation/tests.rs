use std::time::{Duration, Instant};

use egui::{Key, Modifiers};
use syncline_diagram::ItemKind;
use syncline_model::Place;

use super::run::Run;
use crate::canvas::{Decoration, Emphasis};
use crate::tests::User;

const ADDER: &str = "node Main(a: int32) returns (sum: int32) sum = a + fby(sum; 1; 0);";

const LAMP: &str = "
    node Main(on: bool) returns (time: int32 default = 0 last = 0)
      automaton Lamp
        initial state Dark unless if on restart Lit;
        state Lit time = last 'time + 1; until if time = 3 restart Broken;
        state Broken
      returns time;";

impl User {
    fn run(&self) -> &Run {
        self.session().simulation.run.as_ref().unwrap_or_else(|| panic!("nothing runs: {:?}", self.labels()))
    }

    /// Lets the simulation finish what it does, and come to a pause.
    fn await_simulation(&mut self) {
        let started = Instant::now();
        self.settle();
        while self.session().simulation.run.as_ref().is_some_and(Run::is_running) {
            assert!(started.elapsed() < Duration::from_secs(120), "the simulation does not pause");
            self.settle();
        }
    }

    /// The stretches that the chart of a watch draws.
    pub fn past_of(&self, name: &str) -> Vec<(u64, u64, Option<u64>)> {
        let run = self.run();
        let watch = run.session.watches().iter().find(|watch| watch.name == name).unwrap();
        let stretches = run.time.held(watch).stretches(0..=run.session.cursor(), 1000).into_iter();
        stretches.map(|it| (it.first, it.last, it.extremes.map(|pair| pair.0))).collect()
    }

    pub fn simulating(model: &str) -> Self {
        let mut user = Self::with_diagram(model);
        user.keys(Modifiers::COMMAND, Key::F5);
        user.await_simulation();
        user.command("Zoom to Fit");
        user.wait(1.0);
        user
    }

    pub fn step_cycles(&mut self, count: usize) {
        (0..count).for_each(|_| self.press(Key::F10));
        self.await_simulation();
    }

    fn run_to_a_pause(&mut self) {
        self.press(Key::F5);
        self.await_simulation();
    }

    pub fn decoration(&self, text: &str) -> Decoration {
        self.session().simulation.decoration(&self.item(text), self.workspace())
    }

    fn wire_from(&self, text: &str) -> syncline_diagram::Item {
        let from = Place::Output { block: self.item(text).element, pin: 0 };
        self.wires().into_iter().find(|it| matches!(it.kind, ItemKind::Wire { source, .. } if source == from)).unwrap()
    }

    pub fn value_after(&self, text: &str) -> Option<String> {
        self.session().simulation.decoration(&self.wire_from(text), self.workspace()).value
    }
}

#[test]
fn steps_go_forwards_and_back_and_wires_show_their_values() {
    let mut user = User::simulating(ADDER);
    user.fill("Value of a", "4");
    user.step_cycles(3);
    assert_eq!(user.value_after("_ + _").as_deref(), Some("12"));
    user.keys(Modifiers::SHIFT, Key::F10);
    user.assert_sees("sum is 8");
    user.point(user.output("_ + _"));
    user.wait(0.6);
    user.assert_sees("= 8");
    user.fill("Cycle", "1");
    assert_eq!(user.value_after("_ + _").as_deref(), Some("4"));

    let chart = user.rect("Charts");
    user.click_at(chart.lerp_inside([2.5 / 20.0, 0.5]));
    assert_eq!(user.run().session.cursor(), 3);
    user.click("Reset Simulation");
    user.step_cycles(1);
    assert_eq!((user.run().session.recording().cycles(), user.value_after("_ + _").as_deref()), (1, Some("4")));
}

#[test]
fn it_runs_at_its_rate_until_it_is_paused() {
    let mut user = User::simulating(ADDER);
    user.press(Key::F5);
    user.wait(2.0);
    user.press(Key::F5);
    let cycles = user.run().session.cursor();
    assert!((20..30).contains(&cycles), "{cycles}");
    user.wait(1.0);
    assert_eq!(user.run().session.cursor(), cycles);
}

#[test]
fn inputs_sensors_and_imported_outputs_have_controls_of_their_types() {
    let mut user = User::simulating(
        "type Gear = enum {Low, High}; sensor slope: float64;
         function imported Weigh(x: bool) returns (mass: int64);
         node Main(on: bool; car: {gear: Gear, wheels: int64^2}) returns (y: int64; z: float64)
         let y = if on and car.gear = High then car.wheels[1] + Weigh(on) else 0; z = slope; tel",
    );
    user.click("Value of on");
    user.fill("Value of slope", "0.125");
    user.fill("Value of Weigh/mass", "9007199254740993");
    user.click("car");
    user.click("Value of car.gear");
    user.click("High");
    user.fill("Value of car.wheels", "(, two)");
    user.assert_sees("`two` is not a whole number");
    user.fill("Value of car.wheels", "(, 2)");
    user.step_cycles(1);
    user.assert_sees("y is 9007199254740995");
    user.assert_sees("z is 0.125");
}

#[test]
fn states_are_lit_transitions_marked_and_both_can_break() {
    let mut user = User::simulating(LAMP);
    user.step_cycles(1);
    let emphasis = |user: &User| ["Dark", "Lit", "on"].map(|text| user.decoration(text).emphasis);
    assert_eq!(emphasis(&user), [Some(Emphasis::Lit), Some(Emphasis::Dimmed), None]);
    user.click("Value of on");
    user.step_cycles(1);
    assert_eq!(emphasis(&user), [Emphasis::Dimmed, Emphasis::Lit, Emphasis::Fired].map(Some));

    for control in ["time = 3", "Broken"] {
        user.select(control);
        user.press(Key::F9);
        assert!(user.decoration(control).dot.is_some());
    }
    user.run_to_a_pause();
    user.assert_sees("Break: Lamp:Lit->Broken");
    assert_eq!(user.run().session.cursor(), 4);
    user.run_to_a_pause();
    assert_eq!(user.run().session.cursor(), 5);
    user.assert_sees("Lamp is Broken");
    user.assert_sees("Lamp:Broken is true");
}

#[test]
fn a_call_opens_its_own_instance_and_a_wire_is_watched_with_its_past() {
    let mut user = User::with_diagram(
        "node Sum(x: int32) returns (s: int32) s = x + fby(s; 1; 0);
         node Main() returns (one: int32; all: int32^3) let one = Sum(100); all = (map Sum <<3>>)([1, 2, 3]); tel",
    );
    user.step_cycles(3);
    user.command("Zoom to Fit");
    user.wait(1.0);
    user.double_click_at(user.grip("(map Sum <<3>>)([1, 2, 3])"));
    user.command("Switch Between Diagram and Text");
    user.await_simulation();
    user.wait(1.0);
    assert_eq!((user.shown_operator(), user.value_after("_ + _").as_deref()), ("Sum", Some("3")));
    user.fill("Iteration of Sum#2", "2");
    assert_eq!(user.value_after("_ + _").as_deref(), Some("9"));

    let wire = user.wire_from("x");
    user.click_at(user.on_screen(wire.path[0].lerp(wire.path[1], 0.5)));
    user.await_simulation();
    let watch = user.run().session.watches().last().unwrap();
    assert_eq!((watch.name.as_str(), watch.at(1), watch.at(3)), ("Sum#2[2]/x", Some(3), Some(3)));
}

#[test]
fn it_breaks_on_a_condition_an_overflow_and_an_assertion() {
    let mut user =
        User::simulating("node Main() returns (n: int8) let n = 30 + fby(n; 1; 0); guarantee lucky: n <> -46; tel");
    user.click("Breaks");
    user.fill("Break when", "n > total");
    user.assert_sees("`total`");
    user.fill("Break when", "n = 60");
    user.click("On overflow or division by zero");
    for (cycle, remark) in [(2, "Break: n = 60"), (5, "Break: overflow"), (7, "Break: `guarantee lucky` is false")] {
        user.run_to_a_pause();
        assert_eq!((user.run().session.cursor(), user.run().remark.as_deref()), (cycle, Some(remark)));
    }
    user.click("Overflow");
    assert_eq!((user.run().session.cursor(), user.workspace().selected()), (5, Some(user.item("30 + _").element)));
}

#[test]
fn an_edit_replays_the_inputs_up_to_the_same_cycle() {
    let mut user = User::simulating("node Main(a: int32) returns (sum: int32) sum = a * 10 + fby(sum; 1; 0);");
    user.fill("Value of a", "1");
    user.step_cycles(2);
    user.fill("Value of a", "5");
    user.step_cycles(1);
    user.assert_sees("sum is 70");
    for (old, new, seen) in [("10", "unknown", "once these are mended"), ("unknown", "100", "sum is 700")] {
        let block = user.item(&format!("_ * {old}")).element;
        user.workspace_mut().set_text(block, syncline_model::edit::Field::Value, format!("_ * {new}"));
        user.await_simulation();
        user.assert_sees(seen);
    }
    assert_eq!(user.run().session.cursor(), 3);
}

#[test]
fn a_saved_run_is_a_test_whose_failure_opens_at_its_cycle() {
    let mut user = User::simulating(LAMP);
    user.save_as("model.ron");
    user.step_cycles(1);
    user.click("Value of on");
    user.step_cycles(2);
    user.command("Save Run as Scenario…");
    user.answer_file("lit.sss");
    user.await_simulation();
    user.keys(Modifiers::SHIFT, Key::F5);

    user.command("Show Coverage");
    user.press(Key::F6);
    user.await_simulation();
    user.assert_sees("3 passed, 0 failed");
    user.assert_sees("Never reached: Lamp:Broken");
    let marks = ["Lit", "Broken", "time = 3"].map(|text| user.decoration(text).emphasis);
    assert_eq!(marks, [None, Some(Emphasis::Unreached), Some(Emphasis::Unreached)]);

    let saved = std::fs::read_to_string(user.path("lit.sss")).unwrap();
    std::fs::write(user.path("lit.sss"), saved.replace("time 1", "time 7")).unwrap();
    user.press(Key::F6);
    user.await_simulation();
    user.click("cycle 2: Main/time is 1, expected 7");
    user.await_simulation();
    assert_eq!((user.run().session.cursor(), user.run().session.recording().cycles()), (2, 3));
    user.assert_sees("time is 1");
}

#[test]
fn tests_are_found_after_a_save_in_another_folder_and_after_a_crash() {
    let add_test = |user: &mut User, name: &str| {
        std::fs::write(user.path(name), "SSM::check Main/sum 0\nSSM::cycle\n").unwrap();
        user.command("Add Scenario to Tests…");
        user.answer_file(name);
    };
    let assert_passes = |user: &mut User, count: usize| {
        user.press(Key::F6);
        let summary = format!("{count} passed, 0 failed");
        assert!(user.labels().contains(&summary) && !user.sees("could not run"), "{:?}", user.labels());
    };
    let mut user = User::with_text(ADDER);
    user.save_as("model.ron");
    add_test(&mut user, "first.sss");
    user.save_as("moved/model.ron");
    add_test(&mut user, "second.sss");
    assert_passes(&mut user, 2);

    let mut user = user.after_a_crash();
    user.click("Restore");
    add_test(&mut user, "third.sss");
    assert_passes(&mut user, 3);
    user.ctrl(Key::S);
    user.open("moved/model.ron");
    let model = user.workspace().model();
    let files: Vec<_> = model.settings.scenarios.iter().map(|it| it.file.as_str()).collect();
    assert_eq!(files, ["../first.sss", "../second.sss", "../third.sss"]);
}

#[test]
fn a_trace_replays_to_its_end_and_a_bad_one_is_explained() {
    let mut user = User::with_diagram(ADDER);
    for (text, seen) in [("a\n1\nx\n", "column `a`"), ("a\n1\n20\n300\n", "of 3")] {
        std::fs::write(user.path("in.csv"), text).unwrap();
        user.command("Replay Scenario or Trace…");
        user.answer_file("in.csv");
        user.await_simulation();
        user.assert_sees(seen);
    }
    user.run_to_a_pause();
    user.assert_sees("sum is 321");
}

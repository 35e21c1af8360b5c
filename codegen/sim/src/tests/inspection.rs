use super::*;
use crate::{FaultLog, ObservableKind};

const MODEL: &str = "
    node Cell(carry, x: int32) returns (sum: int32) var age, unused: int32;
    let age = fby(age + x; 1; 0); sum = carry + age; unused = 0; assume small: x < 9; tel
    node Lamp(on: bool) returns (lit: bool)
      automaton Mode
        initial state Off unless if on restart On; lit = false;
        state On var time: int32; let time = fby(time + 1; 1; 1); lit = true; tel until if time = 2 restart Off;
        state Broken lit = false;
      returns lit;
    node Main(x: int32; on: bool) returns (total: int32; a, b: bool)
    let
      total = (fold Cell <<3>>)(100, [x, 2 * x, 3 * x]);
      a = Lamp(on);
      b = (activate Lamp every on default false)(false);
    tel";

fn history(path: &str) -> String {
    let mut values = Vec::new();
    run_with(&plan(MODEL), "x: 1 1 1 1; on: f t f f", |machine| values.push(read(machine, path)));
    values.join(" ")
}

#[test]
fn any_flow_of_any_instance_can_be_read() {
    assert_eq!(history("Cell[1]/age"), "0 2 4 6");
    assert_eq!(history("Main/Cell[2]/carry"), "100 103 106 109");
    assert_eq!(history("Lamp#1/Mode"), "Off On On Off");
    assert_eq!(history("Lamp#1/On:time"), "- 1 2 -");
    assert_eq!(history("Lamp#1/Mode:On->Off"), "- - true -");
    assert_eq!(history("Lamp#2/lit"), "- false - -");
}

#[test]
fn looking_changes_nothing() {
    let (plan, inputs) = (plan(MODEL), "x: 1 2 3 1 2; on: t f t t f");
    let looked = run_with(&plan, inputs, |machine| {
        for call in plan.calls(&Default::default()) {
            machine.read_all(&crate::Instance::default().child(&call), &mut |_, _| {});
        }
    });
    assert_eq!(looked.snapshot(), run_with(&plan, inputs, |_| {}).snapshot());
}

#[test]
fn a_wrong_path_says_what_would_be_right() {
    let plan = plan(MODEL);
    for (path, words) in [
        ("Lamp/lit", "named Lamp#1, Lamp#2"),
        ("Cell/age", "`Cell[0 to 2]`"),
        ("Cell[3]/age", "`Cell[0 to 2]`"),
        ("totl", "did you mean `total`?"),
        ("total[1]", "not an array"),
    ] {
        assert!(plan.probe(path).unwrap_err().contains(words), "{:?}", plan.probe(path));
    }
}

#[test]
fn a_snapshot_brings_back_the_same_future() {
    let mut machine = run_with(&plan(MODEL), "x: 1 2; on: f t", |_| {});
    let snapshot = machine.snapshot();
    let futures = [(); 2].map(|()| {
        machine.restore(&snapshot);
        machine.step(&[1, 0]);
        (machine.cycles(), read(&mut machine, "total"), read(&mut machine, "Lamp#1/time"))
    });
    assert_eq!(futures, [(); 2].map(|()| (3, "118".into(), "2".into())));
}

#[test]
fn a_fault_is_logged_once_with_its_instance() {
    let (plan, mut log) = (plan(MODEL), FaultLog::default());
    run_with(&plan, "x: 1 3 3 1 5", |machine| _ = log.record(machine));
    let [fault] = log.entries() else { panic!("{log:?}") };
    let diagnostic = fault.diagnostic(&plan);
    assert_eq!((diagnostic.code, diagnostic.message.as_str()), ("W0801", "`assume small` is false in cycle 2"));
    assert_eq!(diagnostic.notes, ["in the instance Cell[2]", "it happens in 3 cycles, up to cycle 5"]);
}

#[test]
fn coverage_lists_what_was_never_reached() {
    let plan = plan(MODEL);
    let points = run_with(&plan, "on: f t", |_| {}).coverage().points(&plan);
    let missed: Vec<_> = points.iter().filter(|it| !it.reached).map(|it| (it.kind, it.name.as_str())).collect();
    assert_eq!(missed, [(ObservableKind::Transition, "Mode:On->Off"), (ObservableKind::State, "Mode:Broken")]);
}

#[test]
fn seeded_inputs_reach_each_arm_of_a_case() {
    let plan = plan(
        "function Main(x: int64; c: char) returns (y: int32)
         y = (case x of | 123456: 1 | -9007199254740993: 2 | _: 0) + (case c of | 'q': 1 | _: 0);",
    );
    let mut stimulus = crate::Stimulus::new(&plan, 1);
    let rows: Vec<_> = (0..2000).map(|_| stimulus.next_inputs().to_vec()).collect();
    for (input, wanted) in [(0, 123_456_i64), (0, -9_007_199_254_740_993), (1, 113)] {
        assert!(rows.iter().any(|row| row[input] as i64 == wanted), "{wanted}");
    }
}

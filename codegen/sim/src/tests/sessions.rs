use std::time::{Duration, Instant};

use syncline_model::Sources;

use super::*;
use crate::scenario::{Script, Test, write_scenario};
use crate::session::{Breakpoint, Recording, Stop};
use crate::{FaultKind, Instance, Session};

const MODEL: &str = "
    const limit: int32 = 20;
    node Main(step: int32; hold: bool) returns (sum: int32)
    let
      sum = fby(sum; 1; 0) + step;
      guarantee modest: sum <> 1000;
      automaton Mode
        initial state Low until if sum > 10 restart High;
        state High until if hold restart High;
      returns ..;
    tel";

fn later() -> Instant {
    Instant::now() + Duration::from_secs(3600)
}

fn shown(session: &mut Session, path: &str) -> String {
    while session.work(later()) {}
    read(session.machine().unwrap(), path)
}

/// `step` is 1 for five cycles, and then 3.
fn started(cycles: u64) -> Session {
    let mut session = Session::new(&plan(MODEL));
    session.breaks_on_assertions = false;
    session.set_input(0, 1);
    session.run(5, later());
    session.set_input(0, 3);
    session.run(cycles - 5, later());
    session
}

#[test]
fn any_cycle_can_be_seen_again() {
    let mut session = started(200);
    for (cycle, sum) in [(199, "587"), (3, "3"), (16, "38"), (17, "41"), (0, "-"), (500, "590")] {
        session.seek(cycle);
        assert_eq!(shown(&mut session, "sum"), sum);
    }
}

#[test]
fn a_new_watch_gets_its_past_and_follows_a_change_of_it() {
    let mut session = started(100);
    session.watch(&session.plan().probe("sum").unwrap());
    session.seek(2);
    assert_eq!((shown(&mut session, "sum"), session.watches()[0].at(100)), ("2".into(), Some(290)));
    session.set_input(0, 0);
    shown(&mut session, "sum");
    assert_eq!([2, 5, 100].map(|cycle| session.watches()[0].at(cycle)), [2, 2, 287].map(Some));
    let stretches = session.watches()[0].stretches(1..=100, 4);
    assert_eq!((stretches.len(), stretches[0].last, stretches[0].extremes), (4, 32, Some((1, 83))));
}

#[test]
fn a_million_cycles_take_bounded_memory() {
    let mut session = started(5);
    session.watch(&session.plan().probe("sum").unwrap());
    shown(&mut session, "sum");
    assert_eq!(session.run(999_995, later()), None);
    assert!(session.bytes() < 10_000_000, "{}", session.bytes());
    session.seek(777_777);
    assert_eq!(shown(&mut session, "sum"), (3 * 777_777 - 10).to_string());
}

#[test]
fn breakpoints_stop_at_their_cycle() {
    let mut session = started(5);
    session.breaks_on_assertions = true;
    session.breakpoints.push(Breakpoint::Entry(session.plan().probe("High").unwrap()));
    session.break_when(&parse(&[MODEL]), &Instance::default(), "sum >= limit and (false -> pre sum < limit)").unwrap();
    assert_eq!((session.run(1000, later()), session.cursor()), (Some(Stop::Breakpoint(0)), 8));
    assert_eq!((session.run(1000, later()), session.cursor()), (Some(Stop::Breakpoint(1)), 10));
    session.set_input(0, 10);
    let Some(Stop::Fault(fault)) = session.run(1000, later()) else { panic!("it ran on") };
    assert_eq!((fault.kind, session.cursor()), (FaultKind::Guarantee, 108));
    assert!(session.break_when(&parse(&[MODEL]), &Instance::default(), "sum + 1").unwrap_err().contains("bool"));
}

#[test]
fn the_inputs_replay_on_an_edited_model() {
    let mut session = started(10);
    for path in ["sum", "Low"] {
        session.watch(&session.plan().probe(path).unwrap());
    }
    let edited = MODEL
        .replace("(step: int32; hold: bool)", "(hold: bool; step: int32)")
        .replace("+ step", "+ 2 * step")
        .replace("Low", "Small");
    assert_eq!(session.follow_edit(&plan(&edited), &parse(&[&edited])), ["Mode:Low"]);
    assert_eq!((shown(&mut session, "sum"), session.cursor(), session.watches()[0].at(5)), ("40".into(), 10, Some(10)));
}

#[test]
fn a_saved_run_is_a_test_that_passes_and_replays() {
    let (session, folder) = (started(8), tempfile::tempdir().unwrap());
    let (plan, path, mut sources) = (session.plan(), folder.path().join("run.sss"), Sources::default());
    std::fs::write(&path, write_scenario(plan, session.recording())).unwrap();
    let script = Script::read(plan, &Test::gather(&[path], &mut sources).unwrap()[0], &mut sources).unwrap();
    let outcome = script.run(plan, &mut |_| true);
    assert_eq!((outcome.cycles, outcome.passed, outcome.failed), (8, 8, 0));

    let mut replay = Session::new(plan);
    replay.load(Recording::of_script(&script));
    replay.seek(8);
    assert_eq!(shown(&mut replay, "sum"), "14");
}

#[test]
fn a_reset_keeps_the_inputs_of_a_cursor_that_is_not_reached_yet() {
    let mut session = started(10);
    session.seek(8);
    session.reset();
    assert_eq!(session.next_inputs(), [3, 0]);
}

#[test]
fn an_input_and_a_sensor_may_share_a_name() {
    let plan = plan(
        "sensor x: int32; function Sense() returns (y: int32) y = x;
         function Main(x: int32) returns (own, sensed: int32) own, sensed = (x, Sense());",
    );
    assert_eq!(trace::columns(plan.inputs()).iter().map(|column| &column.name).collect::<Vec<_>>(), ["Main/x", "x"]);
    assert_eq!(run(&plan, "x: 5; Main/x: 7"), "own: 7; sensed: 5");

    let (mut session, folder) = (Session::new(&plan), tempfile::tempdir().unwrap());
    session.set_input(0, 7);
    session.set_input(1, 5);
    session.run(1, later());
    let path = folder.path().join("run.sss");
    std::fs::write(&path, write_scenario(&plan, session.recording())).unwrap();
    assert_eq!(Recording::of_file(&plan, &path, &mut Sources::default()).unwrap(), *session.recording());
}

const DIVIDER: &str = "function Main(x: int32) returns (y: int32) y = 6 / x;";

fn fault_cycles(session: &Session) -> Vec<(u64, u64, u64)> {
    session.faults().entries().iter().map(|it| (it.first_cycle, it.last_cycle, it.cycles)).collect()
}

#[test]
fn an_edit_of_the_inputs_takes_back_the_later_cycles_of_a_fault() {
    let mut session = Session::new(&plan(DIVIDER));
    for (x, cycles) in [(0, 3), (1, 97), (0, 100)] {
        session.set_input(0, x);
        session.run(cycles, later());
    }
    assert_eq!(fault_cycles(&session), [(1, 200, 103)]);
    for (cursor, left) in [(130, (1, 130, 33)), (100, (1, 3, 3)), (2, (1, 2, 2))] {
        session.seek(cursor);
        session.set_input(0, 1);
        assert_eq!(fault_cycles(&session), [left]);
    }
    while session.work(later()) {}
    session.set_input(0, 0);
    session.run(5, later());
    // The recording still sets `x` to 1 in cycle 4.
    assert_eq!(fault_cycles(&session), [(1, 3, 3)]);
}

#[test]
fn a_jump_over_a_fault_does_not_lose_it() {
    let mut session = Session::new(&plan(DIVIDER));
    session.set_input(0, 1);
    session.run(1, later());
    session.set_input(0, 2);
    session.run(99, later());
    session.watch(&session.plan().probe("y").unwrap());
    session.seek(0);
    session.set_input(0, 0);
    while session.work(later()) {}
    session.seek(100);
    assert_eq!((shown(&mut session, "y"), fault_cycles(&session)), ("3".into(), vec![(1, 1, 1)]));
}

//! The results that Fort and Forget state, and those that follow from their definitions, on models of our own.

use super::{Model, prelude};

const GATE: &str = "node main(level: int rate(2, 0); open: bool rate(3, 0)) returns (passed)
    let passed = level when true(open); tel";

#[test]
fn a_lone_when_has_the_least_common_multiple_for_a_view() {
    prelude(GATE).assert_clocks(&[("passed", "(2,0) on true(open,(6,0))")]);
}

/// The view ticks at 0 and 6, so what `open` is at 3 and at 9 changes nothing.
#[test]
fn a_condition_counts_only_where_the_view_ticks() {
    for between in ["true", "false"] {
        let other = if between == "true" { "false" } else { "true" };
        let open = format!("open false - - {between} - - true - - {other} - -");
        prelude(GATE).assert_runs(&["level 0 - 2 - 4 - 6 - 8 - 10 -", &open], &["passed - - - - - - 6 - 8 - 10 -"]);
    }
}

#[test]
fn a_chain_of_operators_is_one_equation_for_each_from_the_left() {
    let model = prelude(
        "node main(level: int rate(4, 0); open: bool rate(4, 0)) returns (chained; third)
        var first, second;
        let
          chained = (level when true(open)) *^ 2 /^ 3;
          first = level when true(open); second = first *^ 2; third = second /^ 3;
        tel",
    );
    model.assert_clocks(&[
        ("first", "(4,0) on true(open,(12,0))"),
        ("second", "(2,0) on true(open,(12,0))"),
        ("third", "(6,0) on true(open,(12,0))"),
        ("chained", "(6,0) on true(open,(12,0))"),
    ]);
    model.assert_runs(
        &["level 1 - 2 - 3 - 4 - 5 - 6 - 7", "open true - false - false - false - true - true - true"],
        &["chained 1 - - 2 - - - - - - - - 7", "third 1 - - 2 - - - - - - - - 7"],
    );
}

const LATE_GATE: &str = "node main(level: rate(100, 0); open: rate(200, 0)) returns (passed; late)
    let passed = level when true(open); late = passed ~> 50; tel";

#[test]
fn a_shift_moves_the_view_too() {
    prelude(LATE_GATE)
        .assert_clocks(&[("passed", "(100,0) on true(open,(200,0))"), ("late", "(100,50) on true(open,(200,50))")]);
}

#[test]
fn a_shifted_sample_ticks_when_its_source_did_and_so_much_later() {
    prelude(LATE_GATE).assert_runs_in_every_format(
        &["level 1 - 2 - 3 - 4 - 5 -", "open true - - - false - - - true -"],
        &["passed 1 - 2 - - - - - 5 -", "late - 1 - 2 - - - - - 5"],
    );
}

/// A rover with the shape of the paper's aircraft: it tracks its position in both modes, and in one it also steers, by
/// a motor that is driven at half the rate. `request` is what its guards test.
fn rover(request: &str) -> Model {
    prelude(&format!(
        "type Drive = int;
        const origin: Fix;
        const halt: Drive = 0;
        imported node limit(wanted, before: Drive) returns (safe: Drive);
        imported node gather(radio: Beacon; wheels: Odometry; before: Fix) returns (raw: Fix);
        imported node track(raw: Fix) returns (fix: Fix);
        imported node steer(raw: Fix; goal: real[3]) returns (fix: Fix; turn: Turn);
        imported node motor(turn: Turn) returns (drive: Drive);
        node main(radio: Beacon rate(10, 0); wheels: Odometry rate(10, 0); go: bool rate(10, 0); goal: real[3] rate(10, 0))
        returns (drive: Drive)
        var fix, wanted, request;
        let
          drive = limit(wanted, 0 fby drive);
          request = {request};
          automaton
          | Parked ->
            unless request then Driving;
            fix = track(gather(radio, wheels, origin fby fix));
            wanted = halt fby wanted;
          | Driving ->
            unless not(request) then Parked;
            var turn;
            fix, turn = steer(gather(radio, wheels, origin fby fix), goal);
            wanted = motor(turn /^ 2);
          end
        tel"
    ))
}

/// The period of a call, and the state and the period of its view.
fn task(model: &Model, name: &str) -> (u64, String, u64) {
    let table = model.table();
    let task = table["tasks"].as_array().unwrap().iter().find(|task| task["name"] == name).unwrap();
    let [view] = &task["views"].as_array().unwrap()[..] else { panic!("{task}") };
    assert!(task["offset"] == 0 && view["offset"] == 0 && view["condition"] == "state", "{task}");
    (task["period"].as_u64().unwrap(), view["value"].as_str().unwrap().into(), view["period"].as_u64().unwrap())
}

#[test]
fn the_state_and_the_requests_have_the_rate_of_the_guards() {
    rover("go").assert_clocks(&[("state", "(10,0)"), ("request", "(10,0)")]);
}

#[test]
fn each_task_of_a_mode_has_its_own_view() {
    let model = rover("go");
    assert_eq!(task(&model, "steer"), (10, "Driving".into(), 10));
    assert_eq!(task(&model, "motor"), (20, "Driving".into(), 20));
    assert_eq!(task(&model, "track"), (10, "Parked".into(), 10));
}

#[test]
fn what_the_states_define_is_merged_at_its_own_rate() {
    rover("go").assert_clocks(&[("wanted", "(20,0)"), ("fix", "(10,0)"), ("drive", "(20,0)")]);
}

#[test]
fn the_next_state_is_computed_in_each_state_at_the_rate_of_the_guards() {
    let model = prelude(
        "imported node may_leave(go: bool) returns (yes: bool);
        imported node must_leave(go: bool) returns (yes: bool);
        node main(go: bool rate(10, 0); slow: int rate(20, 0)) returns (shown)
        let
          automaton
          | Parked -> unless may_leave(go) then Driving; shown = 0;
          | Driving -> unless must_leave(go) then Parked; shown = slow;
          end
        tel",
    );
    assert_eq!(task(&model, "may_leave"), (10, "Parked".into(), 10));
    assert_eq!(task(&model, "must_leave"), (10, "Driving".into(), 10));
}

#[test]
fn fast_guards_make_a_slow_task_overlap_the_next_mode() {
    let model = rover("go");
    assert!(model.report().contains("`state` at (10,0) overlaps, and its longest delay is 10"));
    let views = serde_json::json!([{"period": 10, "offset": 0}, {"period": 20, "offset": 0}]);
    let automaton = &model.table()["automata"][0];
    assert!(
        automaton["overlaps"] == true && automaton["longest_delay"] == 10 && automaton["views"] == views,
        "{automaton}"
    );
}

#[test]
fn slow_guards_give_all_tasks_one_view() {
    let model = rover("go /^ 2");
    model.assert_clocks(&[("state", "(20,0)"), ("turn", "(10,0) on Driving(state,(20,0))")]);
    for (name, period, state) in [("track", 10, "Parked"), ("steer", 10, "Driving"), ("motor", 20, "Driving")] {
        assert_eq!(task(&model, name), (period, state.into(), 20));
    }
    assert!(model.report().contains("`state` at (20,0) does not overlap, and its longest delay is 0"));
}

#[test]
fn a_speed_up_must_divide_the_period() {
    prelude("node main(level: int rate(10, 0)) returns (often) let often = level *^ 3; tel").assert_error(
        "clock",
        "E0452",
        &["3 does not divide its period, 10"],
    );
}

#[test]
fn the_arguments_of_a_call_have_one_rate() {
    for (rate, advice) in [("20,0", "`right *^ 2` has the rate (10,0), or `left /^ 2`"), ("10,5", "`left ~> 5`")] {
        let model = prelude(&format!(
            "imported node mix(a, b: int) returns (c: int);
            node main(left: int rate(10, 0); right: int rate({rate})) returns (both) let both = mix(left, right); tel"
        ));
        model.assert_error(
            "clock",
            "E0450",
            &[&format!("`right` has the rate ({rate}), but `left` has the rate (10,0)"), advice],
        );
    }
}

#[test]
fn a_condition_has_the_offset_of_what_it_samples() {
    prelude("node main(level: int rate(10, 5); open: bool rate(10, 0)) returns (passed) let passed = level when true(open); tel")
        .assert_error("clock", "E0450", &["(10,5)", "(10,0)", "shift `open` with `~> 5`"]);
}

#[test]
fn the_arms_of_a_merge_have_one_period() {
    let model = prelude(
        "node main(fast: int rate(10, 0); slow: int rate(20, 0); pick: bool rate(20, 0)) returns (picked)
        let picked = merge(pick, true -> fast when true(pick), false -> slow when false(pick)); tel",
    );
    model.assert_error("clock", "E0450", &["(10,0)", "(20,0)", "`*^ 2`"]);
}

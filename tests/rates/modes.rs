//! Automata and blocks whose flows have several rates.

use super::{prelude, scade};

/// The change at 10 reaches the slow flow at 20, and the one at 30 at 40.
#[test]
fn each_flow_sees_a_change_when_its_view_ticks() {
    let model = prelude(
        "node main(go: bool rate(10, 0); x: int rate(10, 0)) returns (fast; slow)
        let
          automaton
          | Idle -> unless go then Busy; fast = 0; slow = 0;
          | Busy -> unless not go then Idle; fast = x; slow = x /^ 2;
          end
        tel",
    );
    model.assert_runs_in_every_format(
        &["go false true true false false true false", "x 1 2 3 4 5 6 7"],
        &["fast 0 2 3 0 0 6 0", "slow 0 - 3 - 0 - 0"],
    );
}

#[test]
fn a_flow_faster_than_the_guards_keeps_its_mode_between_them() {
    let model = prelude(
        "node main(go: bool rate(30, 0); x: int rate(10, 0)) returns (y)
        let automaton | Up -> y = x; until go then Down; | Down -> y = -x; until go then Up; end tel",
    );
    model.assert_runs(
        &["go true - - false - - true - - false", "x 1 2 3 4 5 6 7 8 9 10"],
        &["y 1 2 3 -4 -5 -6 -7 -8 -9 10"],
    );
}

const COUNTERS: &str = "node Count() returns (n: int32) n = 1 + (0 -> pre n);
    node main(go: bool rate(10, 0)) returns (fast: int32 rate(10, 0); slow, called: int32 rate(30, 0))
    let
      automaton
        initial state Run
          unless if not go resume Rest;
          var n: int32;
          let fast = fby(fast + 1; 1; 1); n = 1 -> pre n + 1; slow = n; called = Count(); tel
        state Rest
          unless if go ENTRY Run;
          let fast = 0; slow = 0; called = 0; tel
      returns ..;
    tel";

/// The slow flows never see the rest at 40, but they do learn of the restart that ends it.
#[test]
fn a_restart_reaches_each_flow_in_its_next_tick() {
    let go = ["go true true true true false true true true true true"];
    let restarted = ["fast 1 2 3 4 0 1 2 3 4 5", "slow 1 - - 2 - - 1 - - 2", "called 1 - - 2 - - 1 - - 2"];
    scade(&COUNTERS.replace("ENTRY", "restart")).assert_runs_in_every_format(&go, &restarted);
    let resumed = ["fast 1 2 3 4 0 5 6 7 8 9", "slow 1 - - 2 - - 3 - - 4", "called 1 - - 2 - - 3 - - 4"];
    scade(&COUNTERS.replace("ENTRY", "resume")).assert_runs(&go, &resumed);
}

#[test]
fn a_restart_reaches_a_shifted_flow_as_much_later() {
    let model = scade(
        "node main(again: bool rate(10, 0); x: int32 rate(10, 0)) returns (sum: int32)
        let
          automaton initial state Run unless if again restart Run; sum = (x ~> 15) + fby(sum; 1; 0); returns ..;
        tel",
    );
    model.assert_runs_in_every_format(
        &["again false - false - true - false - false -", "x 1 - 2 - 3 - 4 - 5 -"],
        &["sum - - - 1 - 3 - 3 - 7"],
    );
    assert!(model.report().contains("its longest delay is 15"));
}

#[test]
fn a_variable_that_a_state_leaves_out_keeps_its_value_or_takes_its_default() {
    let model = scade(
        "node main(go: bool rate(10, 0); x: int32 rate(20, 0)) returns (kept: int32 last = 9; reset: int32 default = -1)
        let
          automaton
            initial state Idle unless if go restart Busy;
            state Busy unless if not go restart Idle; let kept = x; reset = x; tel
          returns ..;
        tel",
    );
    model.assert_runs(
        &["go false true true true false false false", "x 1 - 2 - 3 - 4"],
        &["kept 9 - 2 - 2 - 2", "reset -1 - 2 - -1 - -1"],
    );
}

#[test]
fn automata_nest_across_rates() {
    let model = prelude(
        "node main(power: bool rate(40, 0); boost: bool rate(10, 0); x: int rate(20, 0)) returns (y)
        let
          automaton
          | Off -> unless power then On; y = 0;
          | On ->
            unless not power then Off;
            automaton | Low -> unless boost then High; y = x; | High -> unless not boost then Low; y = 10 * x; end
          end
        tel",
    );
    model.assert_runs_in_every_format(
        &[
            "power false - - - true - - - true - - - false",
            "boost true true true true false true true false false",
            "x 1 - 2 - 3 - 4 - 5 - 6 - 7",
        ],
        &["y 0 - 0 - 3 - 40 - 5 - 6 - 0"],
    );
    let report = model.report();
    assert!(report.contains("`state2` at (10,0) does not overlap, and its longest delay is 10"), "{report}");
}

/// The guard of `Wait` goes on running until 20, but the state has left it at 10.
#[test]
fn a_guard_with_a_slow_view_cannot_fire_once_its_state_is_left() {
    let model = prelude(
        "node main(fast: bool rate(10, 0); slow: bool rate(20, 0)) returns (shown: int rate(10, 0))
        let
          automaton
          | Wait -> shown = 0; until fast and (slow *^ 2) then Done; until not fast then Lost;
          | Done -> shown = 1;
          | Lost -> shown = 2;
          end
        tel",
    );
    model.assert_runs(&["fast true false false false", "slow true"], &["shown 0 1 1 1"]);
}

#[test]
fn in_prelude_a_weak_transition_may_follow_a_strong_one() {
    let model = prelude(
        "node main(go: bool rate(10, 0)) returns (shown: int)
        let
          automaton
          | First -> unless go then Second; shown = 1;
          | Second -> shown = 2; until go then Third;
          | Third -> shown = 3;
          end
        tel",
    );
    model.assert_runs_in_every_format(&["go false true false"], &["shown 1 2 3"]);
}

#[test]
fn forks_actions_signals_and_synchro_work_beside_rates() {
    let text = "node main(go, clock big: bool RATE) returns (step: int32; count: int32 last = 0; ended: bool)
        sig done;
        let
          automaton
            initial state Idle
              unless if go if big do count = last 'count + 10; restart Work
                else do count = last 'count + 1; resume Work end;
              step = 0;
            state Work
              let
                automaton
                  initial state A step = 1; until if 2 times true restart B;
                  final state B step = fby(step + 1; 2; 5);
                returns ..;
              tel
              until synchro do { emit 'done } restart Idle;
          returns ..;
          ended = merge(big; 'done; 'done and false);
        tel";
    let inputs = [
        "go false true false false false true false true false false false",
        "big false true true true true false false true",
    ];
    let plain = scade(&text.replace("RATE", ""));
    let expected = super::columns(&plain.trace(plain.file, "interp", &inputs, 11));
    assert_eq!(expected[1], "count 0 10 10 10 10 11 11 21 21 21 21");
    scade(&text.replace("RATE", "rate(5, 0)"))
        .assert_runs(&inputs, &Vec::from_iter(expected.iter().map(String::as_str)));
}

#[test]
fn blocks_sample_through_views_as_states_do() {
    let model = scade(
        "type Gear = enum { Low, Mid, High };
        node main(gear: Gear rate(20, 0); on: bool rate(30, 0); x: int32 rate(10, 0)) returns (y, z: int32)
        let
          activate when gear match | Low: y = x; | Mid: y = 10 * x; | High: y = 100 * x; returns ..;
          activate if on then z = x /^ 2; else z = 0; returns ..;
        tel",
    );
    model.assert_runs_in_every_format(
        &["gear Low - High - Mid - Low -", "on true - - false - - false -", "x 1 2 3 4 5 6 7 8"],
        &["y 1 2 300 400 50 60 7 8", "z 1 - 3 - 5 - 0 -"],
    );
}

#[test]
fn an_operator_with_rates_runs_inside_a_state() {
    let model = scade(
        "node Stair(x: int32) returns (y: int32) y = x /^ 3 *^ 3;
        node main(go: bool rate(10, 0); x: int32 rate(10, 0)) returns (y: int32)
        let
          automaton initial state Raw unless if go restart Held; y = x; state Held y = Stair(x); returns ..;
        tel",
    );
    model.assert_runs(&["go false true", "x 1 2 3 4 5 6 7"], &["y 1 2 3 4 4 4 7"]);
}

/// `mixed` reads a slow flow, and so sees the change at 20. Until then it adds to the `fast` of the new state.
#[test]
fn reading_what_a_state_defines_does_not_slow_its_view_in_any_format() {
    let model = prelude(
        "node main(go: bool rate(10, 0); x: int rate(10, 0); slow: int rate(20, 0)) returns (fast; mixed)
        let
          automaton
          | Idle -> unless go then Busy; fast = x + 1; mixed = fast + (slow *^ 2);
          | Busy -> fast = x + 2; mixed = 0;
          end
        tel",
    );
    let (inputs, outputs) = (["go false true", "x 0", "slow 100"], ["fast 1 2 2", "mixed 101 102 0"]);
    model.assert_runs_in_every_format(&inputs, &outputs);
    model.scratch.succeed(&["convert", "b/out.ron", "-o", "back.scade"]);
    assert_eq!(super::columns(&model.trace("back.scade", "interp", &inputs, 3)), outputs);
}

#[test]
fn a_block_on_a_sampled_condition_reads_the_flows_that_are_present_when_it_runs() {
    let text = "node main(on, big: bool rate(20, 0); x: int32 rate(10, 0)) returns (y, z: int32)
        var some, other: int32;
        let
          some = x when on;
          other = x when not on;
          activate if big when on then y = 10 * x; else y = some; returns ..;
          activate if on then z = some; else z = -other; returns ..;
        tel";
    let inputs = ["on true - true - false -", "big true - false - true -", "x 1 2 3 4 5 6"];
    scade(text).assert_runs_in_every_format(&inputs, &["y 10 20 3 4 - -", "z 1 2 3 4 -5 -6"]);
    scade(&text.replace("z = some", "z = other")).assert_error("clock", "E0453", &["`other` is sampled on false(on)"]);
}

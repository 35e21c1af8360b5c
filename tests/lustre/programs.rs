//! Programs in the manner of the Vélus thesis and of the classic papers.

use super::assert_runs;

#[test]
fn each_branch_of_a_switch_keeps_its_own_count() {
    let program = "type way = Up | Down | Rest
        node main(w : way) returns (y : int)
        let switch w | Up do y = (0 fby y) + 1 | Down do y = (0 fby y) - 1 | Rest do y = 0 end tel";
    assert_runs(program, "main", "w: Up Up Up Down Down Rest Down Up Up", "y: 1 2 3 -1 -2 0 -3 4 5");
}

#[test]
fn branches_may_order_their_variables_differently() {
    let program = "node main(b : bool) returns (x, y : int)
        let switch b
          | true do x = 1 fby (x + 1); y = x * 2;
          | false do y = -1 fby (y - 1); x = y * 2;
        end tel";
    assert_runs(program, "main", "b: t f t f", "x: 1 -2 2 -4; y: 2 -1 4 -2");
}

#[test]
fn weak_transitions_enter_with_and_without_history() {
    let program = "node main(low, high : int) returns (level : int)
        let
          automaton initially Rising
          state Rising do level = 0 fby (level + 1); until level = high * 2 + 1 then Rising | level = high then Falling
          state Falling do level = 0 fby (level - 1); until level = low continue Rising
          end
        tel";
    let inputs = "low: -1 -1 -1 -1 -1 -1 -1 -1 -1 -1; high: 1 1 1 1 1 1 1 1 1 1";
    assert_runs(program, "main", inputs, "level: 0 1 0 -1 2 3 0 1 0 -1");
}

#[test]
fn a_weak_self_loop_is_a_reset_one_cycle_late() {
    let program = "node sum(x : int) returns (s : int) let s = (0 fby s) + x tel
        node main(step : bool) returns (a, b : int)
        let
          reset a = sum(50) every (false fby step);
          automaton initially Counting state Counting do b = sum(50); until step then Counting end
        tel";
    assert_runs(program, "main", "step: f t f f t t f", "a: 50 100 50 100 150 50 50; b: 50 100 50 100 150 50 50");
}

#[test]
fn a_flag_stays_up_until_its_first_reset() {
    let program = "node main(r : bool) returns (c : bool) let c = true -> (if r then false else (true fby c)) tel";
    assert_runs(program, "main", "r: t f t f", "c: t t f f");
}

#[test]
fn local_blocks_may_reuse_a_name() {
    let program = "node main(x : int) returns (y, z : bool)
        let
          var n : int; let n = x fby (n + 1); y = n > 10; tel;
          do var n : int; in n = x + 1; z = n > 0 done
        tel";
    assert_runs(program, "main", "x: 10 -5", "y: f t; z: t f");
}

#[test]
fn constants_and_calls_take_the_clock_that_their_place_needs() {
    let program =
        "node or_zero(b : bool; x : int when b) returns (y : int) let y = merge b (true => x) (false => 0) tel
        node count() returns (n : int) let n = 0 fby (n + 1) tel
        node main(a, b : bool) returns (z, n : int when a)
        var slow : bool when a;
        let slow = b when a; z = or_zero(slow, 4); n = count() tel";
    assert_runs(program, "main", "a: t f t t; b: t t f t", "z: 4 - 0 4; n: 0 - 1 2");
}

#[test]
fn an_enumeration_of_one_value_merges() {
    let program = "type unit = Unit
        node main(u : unit; x : int) returns (y : int) let y = merge u (Unit => 0 fby (x when Unit(u))) tel";
    assert_runs(program, "main", "u: Unit Unit; x: 3 4", "y: 0 3");
}

#[test]
fn a_reset_by_a_local_leaves_what_has_no_memory_alone() {
    let program = "node both(a, b : int) returns (s, d : int) let s = a + b; d = a - b tel
        node main(x : int; c : bool) returns (n, s, d : int; k : int when c)
        var big : bool;
        let
          big = x > 5;
          reset n = 0 fby (n + 1); (s, d) = both(n, x); k = (n * 2) when c every big
        tel";
    assert_runs(program, "main", "x: 1 2 9 1; c: t t f t", "n: 0 1 0 1; s: 1 3 9 2; d: -1 -1 -9 0; k: 0 2 - 2");
}

#[test]
fn a_stopwatch_of_parallel_and_nested_automata() {
    let program = "node main(start, lap : bool) returns (shown : int; running : bool)
        var time : int;
        let
          last time = 0; last shown = 0;
          automaton initially Stopped
          state Stopped do
            running = false;
            switch lap | true do time = 0 | false do end
          unless start continue Running
          state Running do
            running = true;
            automaton initially Odd
            state Odd do until true then Even
            state Even do time = last time + 1 until true then Odd
            end
          unless start continue Stopped
          end;
          automaton initially Live
          state Live do shown = time unless lap and running then Frozen
          state Frozen do unless lap then Live
          end
        tel";
    assert_runs(
        program,
        "main",
        "start: f t f f f f f t t t f; lap: f f f f t f t f f f t",
        "shown: 0 0 1 1 1 1 3 3 3 3 0; running: f t t t t t t f t f f",
    );
}

#[test]
fn a_tracker_that_integrates_and_samples_an_alarm() {
    let program = "node counter(ini, inc : int; res : bool) returns (n : int)
        let n = if (true fby false) or res then ini else (0 fby n) + inc; tel
        node integrate(g : int) returns (speed, position : int)
        let speed = counter(0, g, false); position = counter(0, speed, false); tel
        node main(g, limit : int) returns (p, alarms : int)
        var s, before : int; over, edge : bool; c : int :: . on edge;
        let
          (s, p) = integrate(g);
          over = s > limit;
          edge = not (true fby over) and over;
          c = counter(1 when edge, 1 when edge, false when edge);
          alarms = merge edge c (before whenot edge);
          before = 0 fby alarms;
        tel";
    assert_runs(program, "main", "g: 0 2 4 -5 6; limit: 5 5 5 5 5", "p: 0 2 8 9 16; alarms: 0 0 1 1 2");
}

#[test]
fn a_classic_watchdog_counts_on_a_slower_clock() {
    let program = "-- Raises the alarm when a command is not done in time.
        node EDGE(b: bool) returns (edge: bool); let edge = false -> (b and not pre(b)); tel;
        node WD1(set, reset, deadline: bool) returns (alarm: bool);
        var is_set: bool;
        let
          alarm = deadline and is_set;
          is_set = set -> if set then true else if reset then false else pre(is_set);
          assert not (set and reset);
        tel;
        node WD2(set, reset: bool; delay: int) returns (alarm: bool);
        var remain: int;
        let
          alarm = WD1(set, reset, EDGE(remain = 0));
          remain = if set then delay else if pre(remain) > 0 then pre(remain) - 1 else pre(remain);
        tel;
        node WD3(set, reset, unit: bool; delay: int) returns (alarm: bool);
        var clock: bool;
        let
          alarm = current(WD2((set, reset, delay) when clock));
          clock = true -> set or reset or unit;
        tel;";
    let inputs = "set: t f f f f f; reset: f f f f f f; unit: f t f t f t; delay: 2 2 2 2 2 2";
    assert_runs(program, "WD3", inputs, "alarm: f f f t t f");
}

#[test]
fn a_classic_filter_over_a_window_of_structures() {
    let program = "const TAPS = 3; WEIGHTS: real^TAPS = [0.5, 0.25, 0.25];
        type sample = struct { value: real; valid: bool };
        function weigh(sum: real; s: sample; w: real) returns (next: real);
        let next = if s.valid then sum + s.value * w else sum; tel
        node window<<type t; const n: int; const blank: t>>(x: t) returns (w: t^n);
        let w = [x] | ((blank^(n - 1)) fby (w[0 .. n - 2])); tel
        const BLANK = sample { value = 0.0; valid = false };
        node main(x: real) returns (y: real);
        let y = red<<weigh; TAPS>>(0.0, window<<sample, TAPS, BLANK>>(sample { value = x; valid = x >= 0.0 }), WEIGHTS);
        tel";
    assert_runs(program, "main", "x: 4 8 -1 4", "y: 2 5 3 4");
}

#[test]
fn lustre_star_iterates_its_operators_and_indexes_by_flows() {
    let program = "main node Top(i: int; c: bool) returns (sum, cell, either: int; half: real; two: bool);
        var sums: int^3;
        let
          (sum, sums) = fillred<<$+$, 3>>(i, [1, 2, 3]);
          cell = sums[i];
          half = map<<real$, 3>>(sums)[0] / 2.0;
          either = merge c (i when not c) 7;
          two = boolred<<2, 2, 3>>(c, i > 0, true);
        tel";
    let outputs = "sum: 7 9; cell: 4 0; either: 7 3; half: 1 2; two: f t";
    assert_runs(program, "Top", "i: 1 3; c: t f", outputs);
}

#[test]
fn the_cells_of_a_whole_array_may_follow_from_each_other() {
    let program =
        "node Full(a, b, c: bool) returns (s, out: bool); let s = a xor b xor c; out = a and b or c and (a or b); tel
        node Main(a: bool^3; one: bool) returns (sum: bool^3; any: bool);
        var carry, seen: bool^3; first: bool^1;
        let
          (sum, carry) = Full(a, false^3, [one] | carry[0 .. 1]);
          first = [a[0]];
          seen = first | (seen[0 .. 1] or a[1 .. 2]);
          any = seen[2];
        tel";
    let outputs = "sum[0]: f f; sum[1]: f f; sum[2]: t f; any: t f";
    assert_runs(program, "Main", "a[0]: t f; a[1]: t f; a[2]: f f; one: t f", outputs);
}

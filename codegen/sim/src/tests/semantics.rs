use std::fmt::Write;

use super::*;
use crate::FaultKind;

#[track_caller]
fn gives(model: &str, inputs: &str, outputs: &str) {
    assert_eq!(run(&plan(model), inputs), outputs);
}

#[test]
fn delays_take_their_first_value_from_the_first_cycle() {
    gives(
        "node Main(x: int32) returns (a, b, c: int32)
         let a = 0 -> pre (x -> pre x); b = fby(x; 3; -x); c = fby(c + x; 1; 0); tel",
        "x: 1 2 3 4 5",
        "a: 0 1 1 2 3; b: -1 -1 -1 1 2; c: 0 1 3 6 10",
    );
}

#[test]
fn sampled_flows_step_on_their_clock() {
    gives(
        "node Sum(x: int32) returns (s: int32) s = x + fby(s; 1; 0);
         node Main(clock c: bool; x: int32) returns (slow: int32 when c; all: int32)
         let slow = Sum(x when c); all = merge(c; slow; (-x) when not c); tel",
        "c: f t f t; x: 1 2 3 4",
        "slow: - 2 - 6; all: -1 2 -3 6",
    );
}

#[test]
fn an_input_on_a_clock_may_be_absent() {
    gives(
        "function Main(clock c: bool; x: int32 when c) returns (y: int32) y = merge(c; x; 0 when not c);",
        "c: t f t; x: 4 - 6",
        "y: 4 0 6",
    );
}

#[test]
fn a_branch_that_is_not_taken_keeps_stepping() {
    gives(
        "node Count() returns (n: int32) n = fby(n + 1; 1; 1);
         node Main(c: bool) returns (y: int32; third: bool) let y = if c then Count() else 0; third = 3 times not c; tel",
        "c: f f t f f",
        "y: 0 0 3 0 0; third: f f f t f",
    );
}

#[test]
fn activate_freezes_and_restart_resets() {
    gives(
        "node Count() returns (n: int32) n = fby(n + 1; 1; 1);
         node Main(c: bool) returns (a, b, r: int32)
         let
           a = (activate Count every c default -1)();
           b = (activate Count every c initial default -1)();
           r = (restart Count every c)();
         tel",
        "c: f t f f t",
        "a: -1 1 -1 -1 2; b: -1 1 1 1 2; r: 1 1 2 3 1",
    );
}

#[test]
fn a_loop_may_pass_through_a_call() {
    gives(
        "function Two(a, b: int32) returns (x, y: int32) let x = a + 1; y = b * 2; tel
         function Main(i: int32) returns (o: int32) var m: int32; let m, o = Two(i, m); tel",
        "i: 1 4",
        "o: 4 10",
    );
}

#[test]
fn dependencies_may_differ_from_state_to_state() {
    gives(
        "node Main(flip: bool) returns (a, b: int32)
           automaton
             initial state One unless if flip resume Two; let a = 1; b = a + 1; tel
             state Two unless if flip resume One; let a = b + 1; b = 10; tel
           returns ..;",
        "flip: f t t",
        "a: 1 11 1; b: 2 10 2",
    );
}

#[test]
fn strong_transitions_act_now_and_weak_ones_next() {
    gives(
        "node Main(go, back: bool) returns (n: int32 last = 0; left: bool default = false)
           automaton
             initial state Idle unless if go restart Busy;
             state Busy n = 10 -> pre n + 1; until if back do left = true; resume Idle;
           returns ..;",
        "go: f t f f f t; back: t t f t f f",
        "n: 0 10 11 12 12 10; left: f f f t f f",
    );
}

#[test]
fn synchro_waits_for_every_final_state_and_forks_choose() {
    gives(
        "node Main(a, b: bool) returns (y: int32)
           automaton
             initial state Wait
               let
                 y = 0;
                 automaton initial state A unless if a resume DoneA; final state DoneA returns ..;
                 automaton initial state B unless if b resume DoneB; final state DoneB returns ..;
               tel
               until synchro if a restart First else restart Second end;
             state First y = 1;
             state Second y = 2; until if true restart Wait;
           returns y;",
        "a: t f f f t f; b: f t f t f f",
        "y: 0 0 2 0 0 1",
    );
}

#[test]
fn an_inner_condition_steps_only_where_it_is_reached() {
    gives(
        "node Main(c: bool) returns (y: int32)
           activate if c then y = 1; else if true -> false then y = 2; else y = 3; returns y;",
        "c: t f f",
        "y: 1 2 3",
    );
}

#[test]
fn each_iteration_has_its_own_memory() {
    gives(
        "node Step(i, total, x: int32) returns (more: bool; sum, calls: int32)
         let sum = total + x; calls = fby(calls; 1; 10 * i) + 1; more = sum < 5; tel
         node Main(x: int32) returns (count: int32; on: bool; sum: int32; calls: int32^3)
           count, on, sum, calls = (mapfoldwi 1 Step <<3>> if x > 0 default -1)(0, x^3);",
        "x: 1 3 0 1",
        "count: 3 2 0 3; on: t f f t; sum: 3 6 0 3; calls[0]: 1 2 -1 3; calls[1]: 11 12 -1 13; calls[2]: 21 -1 -1 22",
    );
}

#[test]
fn accumulators_may_swap() {
    gives(
        "function Swap(a, b: int32^2; x: int32) returns (c, d: int32^2) let c = (b with [0] = b[0] + x); d = a; tel
         function Main(x: int32) returns (p, q: int32^2) p, q = (mapfold 2 Swap <<3>>)([1, 2], [30, 40], x^3);",
        "x: 100",
        "p[0]: 230; p[1]: 40; q[0]: 101; q[1]: 2",
    );
}

#[test]
fn arrays_are_rearranged() {
    gives(
        "function Main(i: int8) returns (t: int32^2; r: int32^3; d: int32)
         var m: int32^3^2;
         let m = [[1, 2, 3], [4, 5, 6]]; t = transpose(m; 1; 2)[2]; r = (reverse (m[0] @ m[1]))[2 .. 4];
             d = (m.[1][i] default -1); tel",
        "i: 2 -1",
        "t[0]: 3 3; t[1]: 6 6; r[0]: 4 4; r[1]: 3 3; r[2]: 2 2; d: 6 -1",
    );
}

#[test]
fn arithmetic_is_total_and_each_fault_is_reported() {
    use FaultKind::*;
    for (ty, expr, inputs, result, fault) in [
        ("int8", "a + b", "a: 127; b: 1", "-128", Some(Overflow)),
        ("uint64", "a * b", "a: 4294967296; b: 4294967297", "4294967296", Some(Overflow)),
        ("int32", "a / b", "a: -7; b: 2", "-3", None),
        ("int32", "a / b", "a: 7; b: 0", "0", Some(DivisionByZero)),
        ("int32", "a mod b", "a: 7; b: 0", "7", Some(DivisionByZero)),
        ("int64", "a / b", "a: -9223372036854775808; b: -1", "-9223372036854775808", Some(Overflow)),
        ("int64", "a mod b", "a: -9223372036854775808; b: -1", "0", None),
        ("uint8", "a lsl b", "a: 129; b: 1", "2", None),
        ("uint8", "lnot a lsr b", "a: 1; b: 8", "0", Some(WideShift)),
        ("float64", "((a * b: int8): float64)", "a: -20; b: 10", "-128.0", Some(BadCast)),
        ("float32", "a + b", "a: 16777216; b: 1", "16777216.0", None),
        ("float32", "a / b", "a: -1; b: 0", "-inf", Some(DivisionByZero)),
        ("int32", "if b <> 0 then a / b else a", "a: 7; b: 0", "7", None),
    ] {
        let plan = plan(&format!("function Main(a, b: {ty}) returns (y: {ty}) y = {expr};"));
        assert_eq!(run(&plan, inputs), format!("y: {result}"), "{expr}");
        let machine = run_with(&plan, inputs, |_| {});
        assert_eq!(machine.faults().first().map(|fault| fault.kind), fault, "{expr}");
    }
}

#[test]
fn long_chains_fit_on_a_small_stack() {
    let (mut equations, mut calls) = (String::new(), String::from("function F0(x: int32) returns (y: int32) y = x;"));
    let names: Vec<_> = (0..100_000).map(|index| format!("v{index}")).collect();
    names.windows(2).for_each(|pair| write!(equations, "{} = {} + 1;", pair[1], pair[0]).unwrap());
    (1..=10_000).for_each(|it| {
        write!(calls, "node F{it}(x: int32) returns (y: int32) y = F{}(x) + fby(1; 1; 0);", it - 1).unwrap()
    });
    let text = format!(
        "{calls} node Main(x: int32) returns (y: int32) var {}: int32; let v0 = F10000(x); {equations} y = v99999; tel",
        names.join(",")
    );
    let plan = plan(&text);
    let outputs = std::thread::Builder::new().stack_size(1 << 20).spawn(move || run(&plan, "x: 1 1"));
    assert_eq!(outputs.unwrap().join().unwrap(), "y: 100000 110000");
}

#[test]
fn sizes_that_multiply_are_refused() {
    let mut text = String::from("function F0(x: int32) returns (y: int32) y = x;");
    (1..70)
        .for_each(|it| write!(text, "function F{it}(x: int32) returns (y: int32) y = F{0}(F{0}(x));", it - 1).unwrap());
    assert_eq!(Plan::new(instantiate(&parse(&[&text]), "F69")).unwrap_err().code, "E0802");
}

#[test]
fn the_caller_supplies_what_is_imported() {
    let plan = plan(
        "const imported gain: int32; sensor bias: int32;
         node imported Read(channel: int32) returns (level: int32);
         node Main() returns (y: int32) y = Read(3) * gain + bias;",
    );
    assert_eq!(plan.interface().unsupplied(|_| false).unwrap().code, "E0801");
    assert_eq!(run(&plan, "gain: 2; bias: 1; Read/level: 5 6"), "y: 11 13");
}

#[test]
fn an_imported_float_is_read_shown_and_compared_as_a_float() {
    gives(
        "type imported Ratio is float; function Main(x: Ratio) returns (y: Ratio; same: bool) y, same = (1.5, x = 1.0);",
        "x: 1 0.5",
        "y: 1.5 1.5; same: t f",
    );
}

#[test]
fn each_place_has_one_fault_in_each_cycle() {
    let assumptions: String = (0..20_000).map(|index| format!("assume a{index}: x;")).collect();
    let plan = plan(&format!(
        "function Test(x: bool) returns () let {assumptions} tel function Main(x: bool) returns () () = (Test(x), Test(x));"
    ));
    let mut counts = Vec::new();
    run_with(&plan, "x: f t f", |machine| counts.push(machine.faults().len()));
    assert_eq!(counts, [20_000, 0, 20_000]);
}

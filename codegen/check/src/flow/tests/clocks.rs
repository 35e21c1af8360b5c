use super::{cases, checked, only_error};
use crate::typed::{ExprId, ExprKind, Test};

cases! {
    declared_clocks_and_merge: "
        type Gear = enum {Low, Mid, High};
        function F(clock g: Gear; clock h: bool when (g match Mid); x: int32) returns (y: int32; z: int32 when not h)
        let
          y = merge(g; x when (g match Low); merge(h; 1; z); 3);
          z = (x when (g match Mid)) when not h;
        tel";
    constants_sensors_and_signals_fit_any_clock: "
        const K: int32 = 2; sensor s: int32;
        node F(clock h: bool; x: int32 when h) returns (y: int32 when h)
        sig go;
        let emit 'go if x > 0; y = 0 -> if 'go then K + x else s + (1 when h); tel";
    operands_share_a_clock: "
        function F(clock h: bool; x: int32) returns (y: int32)
          y = 1 + x
            + (x when h); --! E0401";
    clocks_are_compared_by_name: "
        function F(clock h: bool; x: int32) returns (y: int32 when h)
        var clock k: bool;
        let k = h; y = x when k; tel --! E0401";
    one_mismatch_gives_one_message: "
        node F(clock h: bool; x: int32) returns (y, z: int32 when h)
          y, z = (x, x) -> (pre y, pre z); --! E0401";
    a_list_may_mix_clocks_under_a_delay: "
        node F(clock h: bool; x: int32) returns (a: int32 when h; b: int32)
          a, b = fby(x when h, x; 2; 0, 0);";
    when_takes_a_flow_on_the_clock_of_its_variable: "
        function F(clock h: bool; x: int32 when h) returns (y: int32 when h)
          y = x when h; --! E0401";
    merge_branches_are_complementary: "
        function F(clock h: bool; x: int32) returns (y: int32)
          y = merge(h; x when h;
            x); --! E0401";
    swapped_merge_branches_are_one_fault: "
        function F(clock h: bool; x: int32) returns (y: int32)
          y = merge(h; x when not h; x when h); --! E0401";
    case_arms_are_on_the_clock_of_the_selector: "
        function F(clock h: bool; x: int32) returns (y: int32)
          y = (case x of | 0: x when h | _: 1); --! E0401";
    structure_fields_share_a_clock: "
        function F(clock h: bool; x: int32) returns (y: {a: int32, b: int32})
          y = {a: x, b: x when h}; --! E0401";
    a_dynamic_index_is_on_the_clock_of_its_array: "
        function F(clock h: bool; i: int32 when h; v: int32^2) returns (y: int32; w: int32^2)
        let
          y = (v.[i] default 0); --! E0401
          w = (v with [0] = i); --! E0401
        tel";
    group_members_share_a_clock: "
        group G = (int32, int32);
        function F(clock h: bool; x: int32) returns (g: G)
          g = (x, x when h); --! E0401";
    default_and_last_are_on_the_clock_of_their_variable: "
        node F(clock h: bool; x: int32) returns (
          y: int32 default = x when h; --! E0401
          z: int32 when h last = x) --! E0401
          y, z = (x, x when h);";
    last_keeps_the_clock_of_its_variable: "
        node F(clock h: bool; x: int32 when h last = 0) returns (y: int32)
          y = last 'x; --! E0401";
    an_assertion_is_on_the_clock_of_its_scope: "
        function F(clock h: bool; x: bool when h) returns ()
        let assume A: x; tel --! E0401";
    only_a_declared_clock_samples: "
        function F(h: bool; x: int32) returns (y: int32)
          y = merge(h; x when h; x when not h); --! E0402";
    a_declaration_is_sampled_on_a_declared_clock: "
        function F(h: bool; x: int32 when h) returns (y: int32) --! E0402
          y = merge(h; x; 0);";
    activate_without_default_needs_a_clock: "
        function G(x: int32) returns (y: int32) y = x;
        function F(h: bool; x: int32) returns ()
          _ = (activate G every h)(x); --! E0402";
    a_state_loses_the_clocks_of_its_scope: "
        node F(clock h: bool; x: int32) returns (y: int32)
          automaton initial state A
            y = merge(h; x when h; 0); --! E0403
          returns y;";
    a_state_may_have_clocks_of_its_own: "
        node F(clock h: bool; x: int32) returns (y: int32)
          automaton initial state A
            var clock k: bool; z: int32 when k;
            let k = h; z = x when k; y = merge(k; z; 0); tel
            until if merge(k; z > 0; false) restart A;
          returns y;";
    a_weak_guard_is_on_the_clock_of_its_state: "
        node F(c: bool) returns (y: int32)
          automaton initial state A
            var clock k: bool;
            let k = c; y = 1; tel
            until if c when k restart A; --! E0401
          returns y;";
    a_state_and_its_guards_see_no_slower_flow: "
        node F(clock h: bool; a, b: bool when h) returns (y: bool)
          automaton initial state A
            unless if a restart A; --! E0404
            y = b or b; --! E0404
          returns y;";
    an_automaton_runs_on_the_clock_of_its_scope: "
        node F(clock h: bool) returns (y: int32 when h)
          automaton initial state A y = 1; returns y; --! E0401";
    a_block_runs_on_its_condition_and_sees_faster_flows: "
        function F(clock h: bool; c: bool when h; x: int32) returns (y: int32 when h)
          activate if c then y = x; else if x > 0 then y = 1; else y = 2; returns y;";
    a_block_defines_flows_on_the_clock_of_its_condition: "
        function F(clock h: bool; c: bool when h) returns (y: int32)
          activate if c then y = 1; else y = 2; returns y; --! E0401";
    a_branch_sees_its_own_case_only: "
        function F(clock h: bool; a: int32 when h; b: bool when not h) returns (y: int32)
          activate if h then y = a; else if b then y = 0; else
            y = a; --! E0404
          returns y;";
    a_clock_is_not_sampled_on_itself: "
        function F(clock a: bool when b; clock b: bool when a) returns (y: bool) --! E0405
          y = a and b;";
    an_input_is_not_sampled_on_an_output: "
        function F(x: int32 when h) returns (clock h: bool; y: int32) --! E0406
          h, y = (true, x);
        function G() returns (y: int32) _, y = F(1);";
    a_clock_input_takes_a_clock_variable: "
        function G(clock h: bool) returns (y: bool) y = h;
        function F(c: bool) returns (a, b: bool)
        let
          a = G(not c); --! E0407
          b = G(c); --! E0402
        tel";
    a_returned_clock_gets_a_name_or_is_dropped: "
        function G(x: int32) returns (clock h: bool; y: int32 when h) let h = x > 0; y = x when h; tel
        function F(x: int32; r: bool) returns (clock k: bool; a, b: int32 when k)
        let
          k, a = (restart G every r)(x);
          _, _ = G(x);
          _, b = G(x); --! E0407
        tel";
    arguments_follow_the_profile_at_any_clock: "
        function G(x: int32 when h; clock h: bool) returns (y: int32 when not h) y = merge(h; x; 0) when not h;
        function F(clock a: bool; clock b: bool when a; x: int32 when b) returns (y, z: int32 when not b)
        let
          y = G(x, b);
          z = G(y, b); --! E0401
        tel";
    plain_arguments_and_conditions_share_a_clock: "
        function G(a, b: int32) returns (y: int32) y = a + b;
        function F(clock h: bool; x: int32) returns (a, b, c, d: int32 when h)
        let
          a = G(x when h, x); --! E0401
          b = (activate G every h default 0)(a, a); --! E0401
          c = (restart G every h)(a, a); --! E0401
          d = (activate G every h)(a, a); --! E0401
        tel";
    an_iterated_or_activated_operator_has_one_clock: "
        function G(x: int32) returns (y: int32) y = x;
        function S(clock h: bool; x: int32 when h) returns (y: int32) y = merge(h; x; 0);
        function F(clock h: bool; v: int32^2) returns (a: int32^2 when h; b: int32)
        let
          a = (map (activate G every h) <<2>>)(v); --! E0408
          b = (activate S every h default 0)(h, 1); --! E0408
        tel";
    a_specialization_keeps_the_clocks: "
        function imported G(clock h: bool; x: 'T when h) returns (y: 'T);
        function imported H(clock h: bool; x: int32) returns (y: int32) specialize G; --! E0409";
    wires_carry_clocks_and_sampled_flows: "
        function G(x: int32) returns (clock h: bool; y: int32 when h) let h = x > 0; y = x when h; tel
        function F(clock c: bool; x: int32) returns (y: int32; z: int32 when c; clock k: bool; t: int32 when k)
        var w1, w4, w5: bool; w2, w3, w6, w7: int32;
        let
          y = merge(w4; w3; w7); w3 = 1 + w2; w7 = 0; w4 = w1; w1 = c; w2 = x when w1; z = w2;
          w5, w6 = G(x); k = w5; t = w6;
        tel";
    a_wire_does_not_make_a_clock_of_a_plain_variable: "
        function F(c: bool) returns (y: int32)
        var w1: bool;
        let w1 = c; y = merge(w1; 1; 0); tel --! E0402";
    a_wire_is_not_sampled_on_itself: "
        node F() returns ()
        var w1: bool; --! E0405
        let w1 = fby(true when w1; 1; true); tel";
}

#[test]
fn calls_and_delays_take_the_clock_of_their_use() {
    let checked = checked(
        "node Count() returns (n: int32) n = 0 -> pre n + 1;
         node F(clock h: bool) returns (y: int32) y = merge(h; Count(); Count(() when not h)) + Count();",
    );
    let operator = &checked.program.operators[1];
    let calls = operator.exprs.iter().zip(0..).filter(|(expr, _)| matches!(expr.kind, ExprKind::Call { .. }));
    let tests: Vec<_> = calls
        .map(|(_, id)| operator.clocks.definition(operator.clocks.of_call(ExprId(id))).map(|(_, on)| on.test))
        .collect();
    assert_eq!(tests, [Some(Test::True), Some(Test::False), None]);
}

#[test]
fn a_mismatch_names_both_clocks_and_the_way_between_them() {
    let error = only_error("function F(clock h: bool; x: int32) returns (y: int32 when not h) y = x;");
    assert_eq!(error.message, "`y` is sampled `when not h`, but its definition is on the base clock");
    assert_eq!(error.help.unwrap(), "sample it with `when not h`");
}

use super::{cases, checked, only_error};

cases! {
    delays_break_cycles: "
        node F(x: int32) returns (a, b: int32; c: int32 last = 0)
        let a = x -> pre b; b = fby(c; 2; a); c = last 'c + b; tel";
    each_knot_gives_one_error: "
        function F(x: int32) returns (a, b, c, d: int32)
        let
          a = b + c; --! E0501
          b = a; c = a + b;
          d = d + a + x; --! E0501
        tel";
    the_first_value_of_fby_counts: "
        node F(x: int32) returns (y: int32)
          y = fby(x; 1; y); --! E0501";
    times_needs_both_operands: "
        node F() returns (y: bool)
          y = 2 times y; --! E0501";
    a_field_needs_its_whole_structure: "
        function F(x: int32) returns (s: {a: int32, b: int32})
          s = {a: x, b: s.a}; --! E0501";
    a_list_adds_no_dependency: "
        function F(c: bool; x: int32) returns (a, b: int32)
          a, b = if c then (x, a) else (0, a + 1);";
    merge_needs_its_clock: "
        function F() returns (clock h: bool)
          h = merge(h; true; false); --! E0501";
    a_call_is_judged_output_by_output: "
        node G(a, b: int32) returns (x, y, z: int32) x, y, z = (a, b, 0 -> pre b);
        node H(a, b: int32) returns (x, y, z: int32) x, y, z = G(a, b);
        node F(c: bool; i: int32) returns (p, q, r, s, t, u, v, w: int32)
        let
          p, q, r = H(r, p);
          s, t, u = (activate (restart H every c) every c default (0, 0, 0))(i, s);
          v, w, _ = H(w, v); --! E0501
        tel";
    the_conditions_and_defaults_of_a_call_count: "
        node G() returns (y: bool) y = false -> not pre y;
        node F(c: bool) returns (a, b, d: bool)
        let
          a = (restart G every a)(); --! E0501
          b = (activate G every b default true)(); --! E0501
          d = (activate G every c initial default d)(); --! E0501
        tel";
    an_iterator_needs_all_its_inputs: "
        node G(x: int32) returns (y: int32) y = 0 -> pre x;
        node F() returns (v: int32^2)
          v = (map G <<2>>)(v); --! E0501";
    a_partial_iterator_needs_its_condition: "
        function G(x: int32) returns (go: bool; y: int32) go, y = (true, x);
        function F(v: int32^2) returns (n: int32)
          n, _ = (mapw G <<2>> if n > 0 default 0)(v); --! E0501";
    an_imported_operator_needs_all_its_inputs: "
        function imported G(a, b: int32) returns (x, y: int32);
        function F(i: int32) returns (p, q: int32)
          p, q = G(i, p); --! E0501";
    an_opaque_operator_needs_all_its_inputs: "
        node #pragma syncline opaque #end G(x: int32) returns (y: int32) y = 0 -> pre x;
        node F() returns (y: int32)
          y = G(y); --! E0501";
    last_needs_its_declared_value: "
        node F() returns (y: int32 last = z; z: int32) --! E0501
        let y = last 'y; z = y; tel";
    a_declared_last_counts_only_where_it_is_used: "
        node F(c: bool) returns (y: int32 last = z; z: int32)
        let activate if c then y = 1; else y = 2; returns y; z = y; tel";
    a_variable_that_is_left_out_needs_its_last: "
        node F(c: bool) returns (y: int32 last = z; z: int32) --! E0501
        let activate if c then y = 1; else returns y; z = y; tel";
    a_last_value_is_not_its_own: "
        node F(x: int32 last = last 'x) returns (y: int32) y = x; --! E0501";
    branches_may_order_flows_in_opposite_ways: "
        function F(c: bool; x: int32) returns (a, b: int32)
          activate if c then let a = x; b = a; tel else let b = x; a = b; tel returns ..;";
    nested_states_may_order_flows_in_opposite_ways: "
        node F(c: bool; x: int32) returns (a, b: int32 last = 0)
          automaton
            initial state A
              automaton initial state P a = b; until if c and a > 0 restart Q; state Q b = a; returns ..;
              until if b > x restart B;
            state B let b = a; a = x; tel
          returns ..;";
    a_cycle_within_one_state_is_refused: "
        node F(c: bool) returns (a, b: int32)
          automaton
            initial state A a, b = (0, 0); until if c restart B;
            state B let
              a = b; --! E0501
              b = a; tel
          returns ..;";
    a_block_needs_its_selector: "
        type T = enum {A, B};
        function F() returns (y: T)
          activate when y match | A: y = B; | B: y = A; returns y; --! E0501";
    a_branch_needs_only_the_conditions_on_its_way: "
        function F(c: bool) returns (y: int32)
        sig s;
        let activate if c then let emit 's; y = 1; tel else if 's then y = 2; else y = 3; returns y; tel";
    a_strong_guard_cannot_read_what_the_states_define: "
        node F(x: int32) returns (y: int32 last = 0)
          automaton
            initial state A y = x; until if y > 0 restart B;
            state B unless if y > 1 restart A; --! E0501
          returns y;";
    a_guard_of_a_strong_fork_counts: "
        node F(c: bool) returns (y: int32)
          automaton initial state A
            unless if c if y > 0 restart A end; --! E0501
            y = 1;
          returns y;";
    a_strong_guard_cannot_read_a_signal_of_the_states: "
        node F() returns (y: int32)
        sig s;
        let
          automaton initial state A
            unless if 's restart A; --! E0501
            let emit 's; y = 1; tel
          returns y;
        tel";
    parallel_automata_need_one_weak_guard: "
        node F() returns (a, b, c, d: bool)
        let
          automaton initial state A unless if b restart A; a = true; returns a;
          automaton initial state A b = true; until if a restart A; returns b;
          automaton initial state A unless if d restart A; c = true; returns c; --! E0501
          automaton initial state A unless if c restart A; d = true; returns d;
        tel";
    a_weak_action_comes_after_its_state: "
        node F() returns (y: bool)
        sig s;
        let
          automaton initial state A
            y = 's; --! E0501
            until if y do {'s} restart A;
          returns y;
        tel";
    an_action_needs_the_guards_before_its_own: "
        node F(c: bool) returns (n: int32 default = 0)
          automaton initial state A until
            if n > 0 restart A; --! E0501
            if c do n = 1; restart A;
          returns n;";
    an_action_does_not_need_the_guards_after_its_own: "
        node F(c: bool) returns (n: int32 default = 0)
          automaton initial state A unless if c do n = 1; restart A; if n > 0 restart A; returns n;";
    synchro_needs_the_inner_states: "
        node F() returns (n: int32 default = 0)
          automaton initial state A
            automaton initial state P unless if n > 0 restart Q; final state Q returns ..; --! E0501
            until synchro do n = 1; restart A;
          returns n;";
    states_may_order_signals_in_opposite_ways: "
        node F(c: bool) returns (y: bool)
        sig s, t;
        let
          automaton initial state A emit 's if 't; until if c restart B; state B emit 't if 's; returns ..;
          y = 's and 't;
        tel";
    a_state_needs_the_emissions_of_the_blocks_before_and_after_its_own: "
        node F(c: bool) returns ()
        sig s, t, u, v;
        let
          emit 's if 't;
          automaton initial state A emit ('s, 'u) if c; until if c restart B; state B
            let emit 't if 's; --! E0501
            emit 'v if 'u; tel
          returns ..;
          emit 'u if 'v; --! E0501
        tel";
    an_emission_needs_the_clock_of_its_condition: "
        node F(x: bool) returns (clock h: bool)
        sig s;
        let
          h = 's; --! E0501
          emit 's if fby(x when h; 1; true);
        tel";
    an_assumption_reads_no_current_output: "
        node F(x: int32) returns (y: int32)
        var positive, large: bool;
        let
          y = x; positive = x > 0; large = y > 9;
          assume A: positive and (true -> x > pre y);
          guarantee G: large;
          assume B: large; --! E0502
        tel";
    clock_causality_and_initialization_faults_come_in_one_run: "
        node F(clock h: bool; x: int32) returns (a, b, c: int32)
        let
          a = x when h; --! E0401
          b = b; --! E0501
          c = 0 -> pre pre x; --! E0601
        tel";
    nothing_is_said_of_an_operator_with_a_name_error: "
        node G(x: int32) returns (y: int32) y = y + pre pre x + nowhere; --! E02
        node F() returns (y: int32) y = G(y + pre y) -> 0;";
}

#[test]
fn a_cycle_is_told_flow_by_flow() {
    let error = only_error(
        "function G(x: int32) returns (y: int32) y = x;
         node F() returns (a, b, c: int32)
         let a = G(b); activate if c > 0 then b = 1; else b = 2; returns b; c = a; tel",
    );
    assert_eq!(
        error.message,
        "`a` depends on itself within one cycle: `a` needs `b`, which needs `c`, which needs `a`"
    );
    let labels: Vec<&str> =
        std::iter::once(&error.primary).chain(&error.secondary).map(|label| &label.text[..]).collect();
    assert_eq!(
        labels,
        [
            "`a` needs `b` through the call to `G`",
            "`b` needs `c` to choose the branch that defines it",
            "`c` needs `a`"
        ]
    );
    assert!(error.help.unwrap().ends_with("read `last 'c` in place of `c`"));
}

#[test]
fn a_cycle_of_wires_is_told_by_its_blocks() {
    let error = only_error(
        "function G(x: int32) returns (y: int32) y = x;
         function F(x: int32) returns (y: int32) var w1, w2, w3: int32;
         let w1 = y; w2 = w1 + x; w3 = G(w2); y = w3; tel",
    );
    assert!(
        error.message.ends_with("`y` needs the call to `G`, which needs the `+` block, which needs `y`"),
        "{error:?}"
    );
    assert_eq!(error.secondary.len(), 3);
    assert!(!["w1", "w2", "w3"].iter().any(|wire| format!("{error:?}").contains(wire)), "{error:?}");
}

#[test]
fn a_long_cycle_is_found_without_recursion_and_told_briefly() {
    const LENGTH: usize = 30_000;
    let locals: String = (0..LENGTH).map(|index| format!("v{index}: int32;")).collect();
    let equations: String = (0..LENGTH).map(|index| format!("v{index} = v{};", (index + 1) % LENGTH)).collect();
    let error = only_error(&format!("function F() returns () var {locals} let {equations} tel"));
    assert!(error.message.len() < 1000 && error.message.contains("more"), "{}", error.message);
}

#[test]
fn a_signature_holds_more_inputs_than_a_word_has_bits() {
    let inputs: Vec<String> = (0..130).map(|index| format!("i{index}")).collect();
    let text = format!("function F({}: int32) returns (a, b: int32) a, b = (i0 + i64, i129);", inputs.join(", "));
    let signature = checked(&text).program.operators[0].signature.clone().unwrap();
    assert_eq!([0, 1].map(|output| signature.inputs_needed_by(output).collect::<Vec<_>>()), [vec![0, 64], vec![129]]);
}

//! Equations, signals, blocks and automata (reference, chapter 7).

use super::{checked, rules};
use crate::typed::{StatementKind, VariableId};

rules! {
    a_variable_has_exactly_one_definition: "
        function A() returns (y: bool) let tel -- E0208
        function B() returns () var v: bool default = true; let tel -- E0208
        function C() returns (y: bool) let y = true;
            y = false; tel -- E0209
        function D() returns (y: bool) y, y = (true, true); -- E0209
        function E(c: bool) returns (y: bool) let y = c;
            activate if c then y = c; else y = c; returns y; tel -- E0209
        function F(c: bool) returns (y: bool) activate if c then var v: bool; let y = c; tel else y = c; returns y; -- E0208";
    only_outputs_and_locals_are_defined: "
        const K: bool = true; sensor s: bool;
        function A(x: bool) returns () x = true; -- E0210
        function B() returns () K = true; -- E0206
        function C() returns () s = true; -- E0206
        function D() returns () sig go; let go = true; tel -- E0206
        function E<<n>>() returns () n = true; -- E0206";
    a_misspelt_target_is_one_fault: "
        function A() returns (result: bool) reslut = true; -- E0201";
    both_sides_of_an_equation_have_as_many_flows: "
        function imported Log(x: bool) returns ();
        function A(x: bool) returns (y, z: bool) y, z = x; -- E0303
        function B(x: bool) returns (y, z: bool) y, z = [x, x]; -- E0303
        function C(x: bool) returns () () = x; -- E0303
        function D() returns () () = (); -- E0303
        function E(x: bool) returns () () = if x then Log(x) else Log(not x);";
    an_assertion_has_its_own_name_and_a_boolean: "
        const K: bool = true;
        function A(x: bool) returns () assume x: true; -- E0203
        function B(x: int8) returns () guarantee G: x; -- E0301
        function C() returns (y: bool) let assume K: true; y = K; tel -- E0206
        function D(c: bool) returns (y: bool) let assume H: c; activate if c then let assume H: c; y = c; tel else y = c; returns y; tel";
    a_signal_is_emitted_and_read_with_a_quote: "
        function A(x: bool) returns () emit 'x; -- E0206
        function B(x: bool) returns (y: bool) y = 'x; -- E0206
        function C() returns () emit 'lost; -- E0201
        function D(x: int8) returns () sig go; let emit 'go if x; tel -- E0301
        node E() returns (y: bool) sig go; let y = last 'go; tel -- E0206
        function F(x: bool) returns (y: bool) sig on, off; let emit ('on, 'off) if x; emit 'on; y = 'on and 'off; tel";
    a_block_returns_what_it_defines: "
        function A(c: bool) returns (y, z: bool) activate if c then y, z = (c, c); else y, z = (c, c); returns y; -- E0211
        function B(c: bool) returns (y, z: bool) activate if c then y = c; else y = c; returns y, z; -- E0211
        function C(c: bool) returns (y: bool) activate if c then y = c; else y = c; returns y, y; -- E0211
        function D(c: bool) returns (y: bool) activate if c then y = c; else y = c; returns y, c; -- E0210
        function E(c: bool) returns (y, z: bool) activate if c then y, z = (c, c); else y, z = (c, c); returns z, ..;";
    a_local_is_known_in_its_own_scope_and_may_hide: "
        function A(c: bool) returns (y: bool) activate if c then var v: bool; let v = c; y = v; tel
            else y = v; returns y; -- E0201
        function B(c: bool) returns (y: int8) activate if c then var c: int8; let c = 1; y = c; tel else y = 0; returns y;";
    the_blocks_of_a_scope_have_different_names: "
        node A(c: bool) returns (y, z: bool) let
            activate y if c then y = c; else activate y if c then y = c; else y = c; returns y; returns y;
            automaton y initial state y z = c; returns z; -- E0203
        tel";
    an_if_block_has_boolean_conditions: "
        function A(c: bool; n: int8) returns (y: bool) activate if c then y = c; else
            if n then y = c; else y = c; returns y; -- E0301";
    a_when_block_names_each_enumerator_once: "
        type Mode = enum {On, Off}; Other = enum {Far};
        function A(m: Mode) returns (y: bool) activate when m match | Off: y = true; | On: y = false; returns y;
        function B(m: Mode) returns (y: bool) activate when m match | On: y = true; returns y; -- E0312
        function C(m: Mode) returns (y: bool) activate when m match | On: y = true; | _: y = true; returns y; -- E0311
        function D(m: Mode) returns (y: bool) activate when m match | On: y = true; | On: y = true; returns y; -- E0311
        function E(m: Mode) returns (y: bool) activate when m match | On: y = true; | Far: y = true; returns y; -- E0301
        function F(n: int8) returns (y: bool) activate when n match | 0: y = true; | _: y = true; returns y; -- E0311
        function G(c: bool) returns (y: bool) activate when c match | true: y = c; | false: y = c; returns y;";
    an_automaton_has_one_initial_state_and_distinct_states: "
        node A() returns (y: bool) automaton state S y = true; returns y; -- E0213
        node B() returns (y: bool) automaton initial state S y = true;
            initial state T y = true; returns y; -- E0213
        node C() returns (y: bool) automaton initial state S y = true;
            state S y = true; returns y; -- E0203";
    a_transition_stays_in_its_automaton: "
        node A(c: bool) returns (y: bool) automaton initial state Outer
            automaton initial state Inner y = c; until if c restart Outer; returns y; -- E0212
            until if c resume Inner; -- E0212
        returns y;";
    a_guard_is_a_boolean_over_what_its_state_has: "
        node A(n: int8) returns (y: bool) automaton initial state S
            unless if own restart S; -- E0201
            var own: bool; let own = true; y = own; tel
            until if own
                if n restart S -- E0301
                elsif inner do var inner: bool; let inner = true; tel restart S end; -- E0201
        returns y;";
    a_variable_is_defined_in_states_or_on_transitions: "
        node A(c: bool) returns (y: bool default = true) automaton initial state S y = c;
            state T until if c do y = c; restart S; returns y; -- E0209
        node B(c: bool) returns (y: bool default = true) automaton initial state S
            until if c do y = c;
                if c do y = c; restart S end; returns y; -- E0209
        node C(c: bool) returns (y: bool default = true) automaton initial state S
            unless if c do y = c; restart S;
            until if c if c do y = c; restart S else do y = c; restart S end; synchro do y = c; restart S; returns y;";
}

#[test]
fn the_tree_tells_where_each_variable_is_defined() {
    let checked = checked(
        "node A(c: bool) returns (a, b: bool default = true) automaton
            initial state S var own: bool default = true; let a = c; tel until if c do own, b = (c, c); restart S;
        returns ..;",
    );
    assert!(!checked.has_errors(), "{:?}", checked.diagnostics);
    let operator = &checked.program.operators[0];
    let StatementKind::Automaton(automaton) = &operator.body().statements[0].kind else { panic!("an automaton") };
    let names = |ids: &[VariableId]| ids.iter().map(|id| operator[*id].name.as_str()).collect::<Vec<_>>().join(" ");
    let state = &automaton.states[0];
    let lists =
        [&operator.body().defines, &automaton.defines, &automaton.transitions_define, &state.transitions_define];
    assert_eq!(lists.map(|list| names(list)), ["a b", "a", "b", "own"]);
}

use super::{cases, check_text};

cases! {
    a_gap_may_be_filled_far_away_or_left_to_the_caller: "
        node G(x: int32) returns (now, before: int32) now, before = (x, pre x);
        function Add(a, b: int32) returns (s: int32) s = a + b;
        node F(x: int32) returns (y, z: int32)
        var a, b: int32;
        let a, b = G(x); z = Add(pre a, b); y = fby(x -> z; 1; 0); tel";
    one_gap_gives_one_error: "
        node F(x: int32) returns (a, b: int32)
        var p: int32;
        let
          p = pre x;
          a = 0 -> pre p; --! E0601
          b = 0 -> pre (p + 1);
        tel";
    an_arrow_takes_the_gap_of_its_left_side: "
        node F(x: int32) returns (y: int32)
          y = 0 -> pre (pre x -> x); --! E0601";
    fby_and_times_need_all_their_operands: "
        node F(x: int32; c: bool) returns (a: int32; b, d, e: bool)
        let
          a = fby(x; 1; pre x); --! E0601
          b = 2 times pre c; --! E0601
          d = (pre x) times c; --! E0601
          e = $times$(2, pre c); --! E0601
        tel";
    merge_needs_its_branches_and_its_clock: "
        node F(clock h: bool; x: int32) returns (a, b: int32)
        var clock k: bool;
        let
          a = 0 -> merge(h; pre (x when h); 0); --! E0601
          k = pre h;
          b = 0 -> merge(k; 1; 0); --! E0602
        tel";
    when_passes_a_gap_on: "
        node F(clock h: bool; x: int32) returns (y: int32 when h)
          y = 0 -> pre ((pre x) when h); --! E0601";
    switches_and_constructors_pass_a_gap_on: "
        node F(c: bool; x: int32; v: int32^2) returns (a, b, d, e: int32)
        let
          a = fby(if pre c then 1 else 2; 1; 0); --! E0601
          b = fby((case pre x of | 0: 1 | _: 2); 1; 0); --! E0601
          d = fby([x, pre x][0]; 1; 0); --! E0601
          e = fby((v with [1] = pre x)[0]; 1; 0); --! E0601
        tel";
    a_dynamic_index_may_lack_its_first_value: "
        node F(i: int32; v: int32^2) returns (y: int32) y = fby((v.[pre i] default 0); 1; 0);";
    last_is_a_delay: "
        node F(x: int32) returns (a, b, c: int32)
        var p: int32 last = 0;
        let
          a = 0 -> last 'x;
          b = fby(last 'x; 1; 0); --! E0601
          p = pre x;
          c = last 'p; --! E0601
        tel";
    last_has_the_gap_of_its_declared_value: "
        node F(x: int32; y: int32 last = pre x) returns (a, b: int32)
        let
          a = 0 -> last 'y;
          b = fby(last 'y; 1; 0); --! E0601
        tel";
    a_default_has_a_first_value: "
        node F(x: int32) returns (y: int32 default = pre x) y = x; --! E0601";
    a_requirement_passes_through_callers: "
        node G(x: int32) returns (y: int32) y = 0 -> pre x;
        node H(a, b: int32) returns (y: int32) y = G(a + 1) + b;
        node F(x: int32) returns (p, q: int32)
        let
          p = 0 -> H(x, pre x);
          q = 0 -> H(pre x, x); --! E0601
        tel";
    a_tested_input_is_required: "
        function G(c: bool) returns (y: int32) activate if c then y = 1; else y = 2; returns y;
        node F(c: bool) returns (y: int32)
          y = 0 -> G(pre c); --! E0601";
    an_imported_operator_takes_and_gives_first_values: "
        node imported G(x: int32) returns (y: int32);
        node F(x: int32) returns (a, b: int32)
        let
          a = 0 -> pre G(x);
          b = 0 -> G(pre x); --! E0601
        tel";
    a_faulty_callee_does_not_fault_its_callers: "
        node G(x: int32) returns (y: int32) y = x + pre y; --! E0601
        node F(x: int32) returns (y: int32) y = 0 -> pre G(x);";
    activate_needs_its_condition_default_and_outputs: "
        function G(x: int32) returns (y: int32) y = x;
        node F(c: bool; x: int32) returns (a, b, d: int32)
        let
          a = 0 -> (activate G every pre c default 0)(x); --! E0601
          b = 0 -> (activate G every c initial default pre x)(x); --! E0601
          d = 0 -> (activate G every c default 0)(pre x); --! E0601
        tel";
    map_restart_and_activate_on_a_clock_keep_the_signature: "
        node G(x: int32) returns (y: int32) y = pre x;
        node F(clock h: bool; v: int32^2) returns (a, b: int32^2; c: int32 when h; d: int32)
        let
          a = v -> (map G <<2>>)(v);
          b = fby((map G <<2>>)(v); 1; v); --! E0601
          c = 0 -> (activate G every h)(1);
          d = 0 -> (restart G every h)(1); --! W0601
        tel";
    a_fold_passes_a_gap_on_but_makes_none: "
        node G(acc, x: int32) returns (y: int32) y = acc + pre x;
        node F(v: int32^2) returns (a, b: int32)
        let
          a = 0 -> (fold $+$ <<2>>)(pre a, pre v);
          b = 0 -> (fold G <<2>>)(0, v); --! E0601
        tel";
    an_accumulator_takes_the_gap_of_the_elements: "
        node G(acc, x: int32) returns (y: int32) y = x + (0 -> pre acc);
        node F(v: int32^2) returns (y: int32)
          y = 0 -> (fold G <<2>>)(0, pre v); --! E0601";
    a_mapfold_returns_defined_accumulators: "
        node G(acc, x: int32) returns (next, y: int32) next, y = (acc, pre x);
        node H(acc, x: int32) returns (next, y: int32) next, y = (pre x, acc);
        node F(v: int32^2) returns (a, b: int32)
        let
          a, _ = (mapfold G <<2>>)(0, v);
          b, _ = (mapfold H <<2>>)(0, v); --! E0601
        tel";
    a_partial_iterator_needs_its_conditions_and_defaults: "
        node G(x: bool) returns (go, y: bool) go, y = (pre x, x);
        function H(x: bool) returns (go, y: bool) go, y = (x, x);
        node F(c: bool; v: bool^2) returns (a, b, d: int32)
        let
          a, _ = (mapw G <<2>> if c default false)(v); --! E0602
          b, _ = (mapw H <<2>> if pre c default false)(v); --! E0601
          d, _ = (mapw H <<2>> if c default pre c)(v); --! E0601
        tel";
    conditions_have_a_first_value: "
        type T = enum {A, B};
        node F(c: bool; t: T) returns (y, z: int32)
        sig s;
        let
          activate if c then y = 1; else if pre c then y = 2; else y = 3; returns y; --! E0602
          activate when pre t match | A: z = 1; | B: z = 2; returns z; --! E0602
          emit 's if pre c; --! E0602
          guarantee G: pre 's; --! E0602
        tel";
    guards_have_a_first_value: "
        node F(c: bool) returns (y: int32)
          automaton initial state A
            unless if pre c restart A; --! E0602
            y = 1;
            until if c if pre c restart A end; --! E0602
          returns y;";
    only_the_locals_of_a_state_may_lack_a_first_value: "
        node F(c: bool; x: int32) returns (y, z: int32 last = 0)
          automaton initial state A
            var p: int32;
            let p = pre x; y = 0 -> p; tel
            until if c do z = p; restart A; --! E0603
          returns ..;";
    a_state_that_may_be_first_needs_a_last_value: "
        node F(c: bool) returns (y: int32)
          automaton
            initial state A unless if c if c resume B end; y = 1; until if c restart C;
            state B --! E0604
            state C
          returns y;";
    last_needs_no_value_in_a_later_state_or_inside_it: "
        node F(c: bool; x: int32) returns (y: int32)
          automaton
            initial state A y = 1; until if c restart B;
            state B
              unless if last 'y > 3 restart C;
              activate if c then y = last 'y + last 'x; else returns y;
            state C automaton initial state P until if c restart Q; state Q y = 2; returns y;
          returns y;";
    a_local_of_a_later_state_has_no_past: "
        node F(c: bool) returns (y: int32)
          automaton
            initial state A y = 1; until if c restart B;
            state B var n: int32;
              let n = 1; y = last 'n; tel --! E0603
          returns y;";
    a_strong_guard_of_the_initial_state_has_no_past: "
        node F() returns (y: int32)
          automaton initial state A
            unless if last 'y > 0 restart A; --! E0602
            y = 1;
          returns y;";
    a_branch_that_leaves_a_variable_out_needs_a_value: "
        node F(c: bool) returns (a: int32; b: int32 default = 0; d: int32 last = 0)
          activate if c then a, b, d = (1, 1, 1); else if not c then let tel else let tel returns ..; --! E0604";
    a_variable_of_transitions_needs_a_value: "
        node F(c: bool) returns (y: int32)
          automaton initial state A until if c do y = 1; restart A; returns y; --! E0604";
    a_local_of_a_state_may_live_in_one_action: "
        node F(c: bool) returns (y: int32 default = 0)
          automaton initial state A var n: int32; until if c do let n = 1; y = n; tel restart A; returns y;";
    a_specialization_gives_first_values: "
        node imported G(x: 'T) returns (y: 'T);
        node H(x: int32) returns (y: int32) specialize G y = pre x; --! E0606";
}

#[test]
fn a_root_shows_the_path_of_its_missing_value() {
    let text = "node G(x: int32) returns (y: int32) y = pre x;
        node Main(x: int32) returns (y, z: int32) var a: int32; let a = G(x); y = a + 1; z = y; tel";
    let (checked, _) = check_text(text, Some("Main"));
    let [error] = &checked.diagnostics[..] else { panic!("{:?}", checked.diagnostics) };
    assert!(error.is_error() && error.code == "E0605");
    assert_eq!(error.notes, ["the missing value goes from output `y` of `G` to `a` to `y`"]);
    assert_eq!(error.secondary.len(), 3);
    assert!(check_text(text, None).0.diagnostics.is_empty());
}

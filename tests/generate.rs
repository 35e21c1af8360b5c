//! End-to-end tests of `gen`, which compile what it writes.

use std::process::{Command, Output, Stdio};

use crate::support::Scratch;

const STRICT: &str = "-std=c99 -Wall -Wextra -pedantic -Werror";

fn shell(scratch: &Scratch, command: &str) -> Output {
    Command::new("sh").args(["-c", command]).current_dir(scratch.path("")).stdin(Stdio::null()).output().unwrap()
}

/// The standard output of a command that must succeed.
#[track_caller]
fn succeed(scratch: &Scratch, command: &str) -> String {
    let output = shell(scratch, command);
    assert!(output.status.success(), "{command}\n{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn generate(scratch: &Scratch, root: &str, options: &[&str]) -> String {
    scratch.succeed(&[&["gen", "m.scade", "--root", root, "-o", "c"], options].concat())
}

/// Builds the generated files with those of the test, and runs the result.
#[track_caller]
fn run(scratch: &Scratch, flags: &str, arguments: &str) -> String {
    succeed(scratch, &format!("cc {STRICT} -I. -Ic c/*.c {flags} -lm -o run && ./run {arguments}"))
}

/// The trace of `Main`, which must be the same with and without the optimiser.
#[track_caller]
fn trace(model: &str, inputs: &str) -> String {
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", inputs)]);
    let [plain, optimised] =
        [("-O0", "-fsanitize=undefined -fno-sanitize-recover=all"), ("-O1", "-O2")].map(|(level, flags)| {
            generate(&scratch, "Main", &["--main", level]);
            run(&scratch, flags, "< in.csv")
        });
    assert_eq!(plain, optimised);
    optimised
}

#[test]
fn arithmetic_is_total() {
    let model = "function Main(a, b: int32; x: float64; u: uint8) returns (s, q, r: int32; n: int8; w: uint8)
        let s = a + b; q = a / b; r = a mod b; n = (x: int8); w = u lsl b; tel";
    let inputs = "a,b,x,u\n2147483647,1,300,129\n-2147483648,-1,nan,1\n-7,0,-inf,1\n-7,8,-2.9,1\n";
    let outputs =
        "s,q,r,n,w\n-2147483648,2147483647,0,127,2\n2147483647,-2147483648,0,0,0\n-7,0,-7,-128,1\n1,0,-7,-2,0\n";
    assert_eq!(trace(model, inputs), outputs);
}

#[test]
fn states_may_order_flows_in_opposite_ways_and_loop_through_a_call() {
    let model = "node Both(x, z: int32) returns (late, now: int32) let late = 0 -> pre x; now = z + 1; tel
        node Main(c: bool) returns (a, b, n: int32) var m: int32;
        let
          m, n = Both(n, m);
          automaton
            initial state One let a = 1; b = a + 1; tel until if c restart Two;
            state Two let b = 10 -> pre b + 1; a = b + 1; tel until if c restart One;
          returns a, b;
        tel";
    let outputs = "a,b,n\n1,2,1\n11,10,2\n12,11,3\n1,2,4\n11,10,5\n";
    assert_eq!(trace(model, "c\ntrue\nfalse\ntrue\ntrue\nfalse\n"), outputs);
}

#[test]
fn an_update_in_place_spares_what_is_still_read() {
    let model = "function Swap(i: int32; a: int32^3) returns (b: int32^3) b = ((a with [i] = (a.[2 - i] default 0)) with [2 - i] = (a.[i] default 0));
        node Main(k: int32) returns (old, new: int32^3 last = [1, 2, 3]; turned: int32^3)
        let old = last 'new; new = (last 'new with [k] = 9); turned = (foldi Swap <<2>>)(new); tel";
    let outputs = trace(model, "k\n0\n5\n");
    assert_eq!(outputs.lines().skip(1).collect::<Vec<_>>(), ["1,2,3,9,2,3,3,2,9", "9,2,3,9,2,3,3,2,9"]);
}

#[test]
fn a_fold_that_updates_one_cell_copies_its_accumulator_once() {
    let model = "function Set(i: int32; a: int32^1000; x: int32) returns (b: int32^1000) b = (a with [x] = i);
        function Main(a, x: int32^1000) returns (b: int32^1000) b = (foldi Set <<1000>>)(a, x);";
    let scratch = Scratch::with(&[("m.scade", model)]);
    generate(&scratch, "Main", &[]);
    let code = scratch.read("c/Main_model.c");
    assert!(!code.split_once("for (").unwrap().1.contains("memcpy"), "{code}");
}

#[test]
fn names_and_comments_cannot_break_the_c() {
    let model = "type FILE = {EOF: int32, class: bool}; E = enum {NULL, exit, self};
        const out: int32 = 2; a: int32 = 3; sensor stdin: int32;
        -- */ #error ??/
        node main(while: FILE; in: E) returns (sl_add_i32: int32; errno: bool)
        let sl_add_i32 = while.EOF + out * a + stdin; errno = in = exit -> pre while.class; tel";
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", "while.EOF,in,stdin\n1,exit,10\n")]);
    generate(&scratch, "main", &["--main"]);
    assert_eq!(run(&scratch, "", "< in.csv"), "sl_add_i32,errno\n17,true\n");
}

#[test]
fn main_holds_cells_shows_absence_and_refuses_a_bad_trace() {
    let model = "function Main(clock h: bool; p: {x: int8}^2) returns (y: int8 when h) y = p[1].x when h;";
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", "\u{feff}p[1].x, h\r\n-128,true\r\n,false\r\n,true")]);
    generate(&scratch, "Main", &["--main"]);
    assert_eq!(run(&scratch, "-fsanitize=address,undefined", "4 < in.csv"), "y\n-128\n-\n-128\n-128\n");
    let faults = [
        ("p[2].x\n", "line 1 of the input trace: `p[2].x` names no"),
        ("p[1]\n", "`p[1]` names no"),
        ("h,h\n", "`h` has two columns"),
        ("p[0].x\n1\n128\n", "line 3 of the input trace: `p[0].x` has a cell"),
        ("h\ntrue,1\n", "past the last column"),
        ("h,p[0].x\ntrue\n", "`p[0].x` has no cell"),
    ];
    for (inputs, message) in faults {
        scratch.write("in.csv", inputs);
        let output = shell(&scratch, "./run < in.csv");
        assert_eq!(output.status.code(), Some(1));
        assert!(String::from_utf8_lossy(&output.stderr).contains(message), "{inputs}: {output:?}");
    }
}

#[test]
fn the_user_supplies_imports_and_hears_of_assertions() {
    let model = "type imported Key; const imported SECRET: Key; sensor gain: int32;
        function imported Sum(a: int32^2) returns (s: int32);
        node imported Count(step: int32) returns (n: int32);
        node Main(k: Key; r: bool) returns (ok: bool; n: int32)
        let assume positive: gain > 0; ok = k = SECRET; n = (restart Count every r)(Sum([gain, 1])); tel";
    let caller = r#"#include <stdio.h>
        #include "Main_model.h"
        const Key SECRET = {7};
        bool Key_equal(const Key *a, const Key *b) { return a->id == b->id; }
        int32_t Sum(const int32_t *a) { return a[0] + a[1]; }
        void Count_reset(Count_state *self) { *self = 0; }
        int32_t Count_step(Count_state *self, int32_t step) { return *self += step; }
        int main(void) {
            Main_context context;
            Main_init(&context);
            for (gain = 2; gain >= 0; gain--) {
                const Main_inputs in = {{5 + gain}, gain == 0};
                Main_step(&context, &in);
                printf("%d %d\n", context.out.ok, context.out.n);
            }
        }"#;
    let scratch = Scratch::with(&[
        ("m.scade", model),
        ("caller.c", caller),
        ("imported_types.h", "typedef struct { int id; } Key;\n"),
        ("imported_nodes.h", "typedef int32_t Count_state;\n"),
        ("report.h", "#include <stdio.h>\n#define SYNCLINE_ASSUME(name, holds) ((holds) ? 0 : puts(name))\n"),
    ]);
    generate(&scratch, "Main", &[]);
    assert_eq!(run(&scratch, "caller.c -include report.h", ""), "1 3\n0 5\npositive\n0 1\n");
}

const KCG_MODEL: &str = "package Lift
    type Way = enum {#pragma kcg enum_val 4 #end Up, Down}; Call = {floor: int32, way: Way};
    const TOP: int32 = 9; HOME: Call = {floor: 0, way: Down}; sensor load: float32;
    function imported #pragma kcg C:name highest #end Best(calls: Call^2; bias: int32^2) returns (best: Call);
    node imported Trips(moved: bool) returns (count: int32);
    node Main(calls: Call^2; stop: bool) returns (next: Call; trips: int32; heavy: bool)
    let next = HOME -> Best(calls, [TOP, 0]); trips = Trips(not stop); heavy = load > 1.5; tel
    end;";

const KCG_IMPORTS: &str = r#"#include <stdio.h>
    #include "Main_Lift.h"
    #include "kcg_consts.h"
    kcg_float32 load_Lift = kcg_lit_float32(2.0);
    void highest(Call_Lift (*calls)[2], array_int32_2 *bias, Call_Lift *best) {
        kcg_copy_Call_Lift(best, &(*calls)[(*bias)[0] == TOP_Lift]);
    }
    void Trips_reset_Lift(outC_Trips_Lift *outC) { outC->count = 0; }
    void Trips_Lift(kcg_bool moved, outC_Trips_Lift *outC) { outC->count += moved; }
    "#;

#[track_caller]
fn kcg_caller(options: &[&str], main: &str) -> String {
    let scratch = Scratch::with(&[("m.scade", KCG_MODEL), ("caller.c", &format!("{KCG_IMPORTS}{main}"))]);
    generate(&scratch, "Lift::Main", &[&["--api", "kcg"], options].concat());
    scratch.write("Trips_Lift.h", scratch.read("c/Trips_Lift.dh"));
    run(&scratch, "caller.c", "")
}

#[test]
fn a_caller_of_kcg_builds_unchanged() {
    let main = r#"int main(void) {
        inC_Main_Lift inC = {{{1, Down_Lift}, {5, Up_Lift}}, kcg_false};
        outC_Main_Lift outC;
        Main_reset_Lift(&outC);
        for (int cycle = 0; cycle < 2; cycle++) {
            Main_Lift(&inC, &outC);
            printf("%ld %d %ld %d ", outC.next.floor, (int)outC.next.way, outC.trips, outC.heavy);
            printf("%d\n", kcg_comp_Call_Lift(&outC.next, (Call_Lift *)&HOME_Lift));
        }
    }"#;
    assert_eq!(kcg_caller(&[], main), "0 5 1 1 1\n5 4 2 1 0\n");
}

#[test]
fn a_caller_of_kcg_may_use_a_global_context() {
    let main = r#"int main(void) {
        Main_init_Lift();
        calls[1].floor = 3;
        Main_Lift();
        Main_Lift();
        printf("%ld %ld\n", next.floor, trips);
    }"#;
    assert_eq!(kcg_caller(&["--global-root-context"], main), "3 2\n");
}

#[test]
fn large_temporaries_stay_off_the_stack() {
    let model = "function Spread(x: int32) returns (y: int32) var a: int32^400000;
        let a = (mapi $+$ <<400000>>)(x^400000); y = (a.[x] default 0) + (a.[2 * x] default 0) + (a.[3 * x] default 0); tel
        function Main(x: int32) returns (y: int32) y = Spread(x) + Spread(x + 1);";
    let scratch = Scratch::with(&[("m.scade", model), ("in.csv", "x\n1\n")]);
    assert!(generate(&scratch, "Main", &["--main"]).contains("(1600000 of them temporaries)"));
    assert_eq!(succeed(&scratch, &format!("cc {STRICT} c/*.c -o run && ulimit -s 1024 && ./run < in.csv")), "y\n27\n");
}

#[test]
fn only_generated_files_are_overwritten_or_removed() {
    let model = "function Main(x: bool) returns (y: bool) y = x; function Other(x: bool) returns (y: bool) y = not x;";
    let scratch = Scratch::with(&[("m.scade", model), ("c/notes.c", "mine")]);
    generate(&scratch, "Main", &["--main"]);
    let first = scratch.read("c/Main_model.c");
    scratch.write("c/copy.c", &first);
    generate(&scratch, "Other", &[]);
    let listing = "Other.c\nOther.h\nOther_types.h\ncopy.c\nnotes.c\nsyncline_map.json\n";
    assert_eq!(succeed(&scratch, "LC_ALL=C ls c"), listing);

    scratch.write("c/main.c", "mine");
    let refused = scratch.run(&["gen", "m.scade", "--root", "Main", "-o", "c", "--main"]);
    assert!(refused.status == 1 && refused.stderr.contains("E0705"), "{}", refused.stderr);
    assert!(
        scratch.read("c/main.c") == "mine"
            && scratch.path("c/Other.c").exists()
            && !scratch.path("c/Main_model.c").exists()
    );
    generate(&scratch, "Main", &[]);
    assert_eq!(scratch.read("c/Main_model.c"), first);
}

#[test]
fn the_map_leads_from_c_to_the_model_and_every_form_prints() {
    let model = "node Main(x: float64) returns (y: float64)\nlet\n  y = 1.0 -> x * 2.5 + pre y;\ntel\n";
    let scratch = Scratch::with(&[("m.scade", model)]);
    assert!(generate(&scratch, "Main", &["--validate"]).contains("agree on 1000 cycles"));
    let line = scratch.read("c/Main_model.c").lines().position(|line| line.contains("2.5")).unwrap() + 1;
    let map: serde_json::Value = serde_json::from_str(&scratch.read("c/syncline_map.json")).unwrap();
    let entry = serde_json::json!({"line": line, "source": "m.scade", "source_line": 3});
    assert!(map["files"]["Main_model.c"].as_array().unwrap().contains(&entry), "{map}");
    for form in ["lowered", "optimised", "scheduled", "allocated"] {
        assert!(generate(&scratch, "Main", &["--emit", form]).contains("2.5"));
    }
}

#[test]
fn numbers_become_enumerators_by_a_cast_only_where_each_is_its_own() {
    let model = "type E = enum {A, B, C, D}; F = enum {#pragma kcg enum_val 5 #end P, Q, R};
        function Main(x: int8; u: uint8) returns (whole, gap, swapped: E; moved: F)
        let
          whole = if x = 1 then B else if x = 3 then D else if x = 0 then A else C;
          gap = (case x of | 0: A | 2: C | _: D);
          swapped = (case u of | 0: B | 1: A | 2: C | _: D);
          moved = (case u of | 0: P | 6: Q | 7: R | _: P);
        tel";
    let outputs = trace(model, "x,u\n-1,0\n0,1\n1,5\n2,6\n3,7\n4,8\n");
    let expected = ["C,D,B,P", "A,A,A,P", "B,D,D,P", "C,C,D,Q", "D,D,D,R", "C,D,D,P"];
    assert_eq!(outputs.lines().skip(1).collect::<Vec<_>>(), expected);
    let scratch = Scratch::with(&[("m.scade", model)]);
    generate(&scratch, "Main", &[]);
    let code = scratch.read("c/Main_model.c");
    assert_eq!((code.matches("(E)in->").count(), code.matches("(F)in->").count()), (1, 1), "{code}");
}

#[test]
fn a_search_copies_only_the_element_that_it_stops_at() {
    let model = "type Item = {key: int32, value: int32};
        function Try(seen, item: Item; key: int32) returns (go: bool; kept: Item) let go = item.key <> key; kept = item; tel
        function Main(key: int32) returns (tries: int32; found: Item) var items: Item^6;
        let
          items = ({key: 1, value: key}^2) @ [{key: 2, value: 20}] @ ({key: 3, value: 30}^3);
          tries, found = (foldw Try <<6>> if true)({key: 0, value: 0}, items, key^6);
        tel";
    assert_eq!(trace(model, "key\n1\n2\n9\n"), "tries,found.key,found.value\n1,1,1\n3,2,20\n6,3,30\n");
    let scratch = Scratch::with(&[("m.scade", model)]);
    generate(&scratch, "Main", &[]);
    let code = scratch.read("c/Main_model.c");
    assert!(code.rfind("out.found").unwrap() > code.rfind("while").unwrap(), "{code}");
}

#[test]
fn a_fork_that_an_earlier_transition_hides_still_compiles() {
    let model = "node Main(go, odd: bool) returns (n: int32)
        let
          automaton
            initial state A let n = 0 -> pre n + 1; tel
              until if go resume A;
                    if go if 2 times odd restart A elsif odd resume B end;
                    if odd if n > 1 restart B end;
            state B let n = 100; tel
          returns n;
        tel";
    let inputs = "go,odd\ntrue,true\nfalse,true\ntrue,true\nfalse,true\nfalse,false\n";
    assert_eq!(trace(model, inputs), "n\n0\n1\n2\n3\n100\n");
}

#[test]
fn an_input_and_a_call_that_only_a_hidden_arm_needs_may_go() {
    let model = "node Sum(x: int32) returns (y: int32) let y = (x * 3 + x / 5 - x mod 7) * x + (0 -> pre y); tel
        node Pick(c: bool; a, b: int32) returns (y: int32)
        let y = if c then (if c then (a * 3 + a / 5 - a mod 7) * a else Sum(b)) else 0; tel
        node Main(c: bool; a, b: int32) returns (y, z: int32) let y = Pick(c, a, b); z = Pick(not c, b, a); tel";
    assert_eq!(trace(model, "c,a,b\ntrue,1,2\nfalse,1,2\n"), "y,z\n2,0\n0,8\n");
}

#[test]
fn the_start_of_an_array_is_cleared_with_no_warning() {
    let model = "function Main(x: uint16^1) returns (y: uint16) var both: uint16^2;
        let both = (0^1) @ x; y = (both.[x[0]] default 9); tel";
    assert_eq!(trace(model, "x[0]\n0\n1\n2\n"), "y\n0\n1\n9\n");
}

#[test]
fn the_branches_of_an_action_may_order_signals_in_opposite_ways() {
    let model = "node Main(c: bool) returns (x, y: bool) sig a, b;
        let
          x = 'a; y = 'b;
          automaton initial state One
            unless if true do let
              activate if c then let emit 'a; emit 'b if 'a; tel else let emit 'a if 'b; tel returns ..;
            tel resume One;
          returns ..;
        tel";
    assert_eq!(trace(model, "c\ntrue\nfalse\n"), "x,y\ntrue,true\nfalse,false\n");
}

#[test]
fn constants_that_meet_once_an_arm_is_hidden_bring_no_warning() {
    let model = "function Main(c: bool; x: uint64) returns (y: int32)
        let y = if c then (if (if c then 0 else x) > 9223372036854775808 then 1 else 2) else 3; tel";
    assert_eq!(trace(model, "c,x\ntrue,1\nfalse,1\n"), "y\n2\n3\n");
}

#[test]
fn one_table_for_two_inputs_brings_no_warning() {
    let model = "function Sum(a, b: int32^2^2) returns (s: int32) s = a[0][1] + b[1][0];
        function Twice(a: int32^2^2) returns (s: int32) s = Sum(a, a);
        function Main(x: int32) returns (y: int32) y = Twice([[0, x], [2 * x, 0]]);";
    assert_eq!(trace(model, "x\n1\n5\n"), "y\n3\n15\n");
}

#[test]
fn a_long_chain_of_calls_agrees_with_the_simulator() {
    // Only the upper links have a state, and none reads `_idle`. Each is too costly to inline.
    let link = |level: usize| {
        let (kind, own) = if level < 150 { ("function", "x") } else { ("node", "fby(x; 1; 0)") };
        let below = if level == 0 { "x".into() } else { format!("L{}(x + 1, x * x)", level - 1) };
        format!("{kind} L{level}(x, _idle: int32) returns (y: int32) y = ({below} * 3 + {own} * x + x / 7) mod 997;\n")
    };
    let scratch = Scratch::with(&[("m.scade", &(0..300).map(link).collect::<String>())]);
    assert!(generate(&scratch, "L299", &["--validate", "--cycles", "20"]).contains("agree on 20 cycles"));
    let code = scratch.read("c/L299.c");
    assert!(code.contains("L149_step(int32_t x)") && code.contains("L150_step(L150_state *restrict self, int32_t x)"));
}

#[test]
fn a_very_large_operator_keeps_each_equation_in_order() {
    const COUNT: usize = 51_000;
    let locals: String = (1..=COUNT).map(|at| format!("v{at}: float64; ")).collect();
    let equations: String = (1..=COUNT).rev().map(|at| format!("v{at} = v{} + {at}.5;\n", at - 1)).collect();
    let model =
        format!("function Main(v0: float64) returns (y: float64) var {locals} let {equations} y = -v{COUNT}; tel");
    let scratch = Scratch::with(&[("m.scade", &model)]);
    generate(&scratch, "Main", &[]);
    let code = scratch.read("c/Main_model.c");
    let written = code.lines().map(str::trim).filter(|line| line.starts_with("double v")).skip(1);
    assert!(written.eq((2..=COUNT).map(|at| format!("double v{at} = v{} + {at}.5;", at - 1))));
}

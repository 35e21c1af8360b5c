//! Lustre and Prelude, as far as they show with no checker. The command's tests run whole programs.

use super::*;

fn translated(name: &str, text: &str) -> Loaded {
    Folder::with(&[(name, text)]).load(name)
}

#[test]
fn a_variable_hides_a_constant_wherever_a_flow_may_stand() {
    let node = |value: &str| {
        let globals = "type opaque; const n = 2; const order = [2, 1, 0];";
        let head = "node p(n: int; a: int^3; b: opaque^3) returns (y: int);";
        translated("m.lus", &format!("{globals} {head}\nlet y = {value}; tel."))
    };
    let indexed = as_text(&node("a[order[n]]").model);
    assert!(indexed.contains("a.[(order.[n] default 0)] default 0"), "{indexed}");
    assert_eq!(messages(&node("3 ** n")), ["E0191 m.lus:2"]);
    assert_eq!(messages(&node("b[n]")), ["E0390 m.lus:2"]);
}

#[test]
fn a_piece_is_read_without_the_rest_of_its_variable() {
    const SIDE: usize = 200;
    let cell = |(row, column): (usize, usize)| match column {
        0 => format!("v[{row}][0] = x;\n"),
        _ => format!("v[{row}][{column}] = v[{row}][{}] + 1;\n", column - 1),
    };
    let cells: String = (0..SIDE * SIDE).map(|at| cell((at / SIDE, at % SIDE))).collect();
    let text = format!("node p(x: int) returns (y: int); var v: int^{SIDE}^{SIDE}; let {cells} y = v[7][9]; tel.");
    let loaded = translated("m.lus", &text);
    assert_eq!(messages(&loaded), [""; 0]);
    assert!(as_text(&loaded.model).contains("y = v_7_9;"));
}

#[test]
fn only_the_first_unknown_names_get_a_hint() {
    let equations = "level = levle;\n".repeat(30);
    for name in ["m.lus", "m.plu"] {
        let loaded = translated(name, &format!("node p(x: int) returns (level: int); let {equations} tel."));
        let hints: Vec<_> = loaded.diagnostics.iter().filter_map(|found| found.help.as_deref()).collect();
        assert_eq!((loaded.diagnostics.len(), hints), (30, vec!["did you mean `level`?"; 20]), "{name}");
    }
}

#[test]
fn a_variable_is_an_error_where_only_a_constant_may_stand() {
    let globals = "const n = 2; const b = true; \
        node f<<const k: int>>(x: int) returns (y: int); let y = x + k; tel. \
        node g(const k: int; x: int) returns (y: int); let y = x + k; tel.";
    let bodies = [
        "var t: int^n; let t = [1, 2]; y = 0; tel.",
        "const k = n + 1; let y = k; tel.",
        "var t: int^2; let t = 0^n; y = 0; tel.",
        "var t: int^2; let t = a[1 .. n]; y = 0; tel.",
        "var t: int^2; let t = a[0 .. 2 step n]; y = 0; tel.",
        "var t: int^3; let t[n] = 0; t[0 .. 1] = [1, 2]; y = 0; tel.",
        "let y = with b then 1 else 2; tel.",
        "let y = with n > 1 then 1 else 2; tel.",
        "let y = f<<n>>(1); tel.",
        "let y = g(n + 1, 1); tel.",
        "let y = red<<+, n + 1>>(0, a); tel.",
        "let y = fby(1; n; 0); tel.",
        "let y = (case a[0] of | n: 1 | _: 2); tel.",
        "= f<<n + 1>>;",
    ];
    for body in bodies {
        let with_inputs = |inputs: &str| {
            let ports = if body.starts_with('=') { inputs.split(';').next().unwrap() } else { inputs };
            messages(&translated("m.lus", &format!("{globals} node p({ports}) returns (y: int)\n{body}")))
        };
        assert_eq!(with_inputs("m: int; c: bool; a: int^3"), [""; 0], "{body}");
        assert_eq!(with_inputs("n: int; b: bool; a: int^3"), ["E0390 m.lus:2"], "{body}");
    }
    let verdict = |node: &str| messages(&translated("m.lus", &format!("const n = 2; type e = enum {{A, B}};\n{node}")));
    assert_eq!(verdict("node p(a: int^n; n: int) returns (y: int); let y = n; tel."), ["E0390 m.lus:2"]);
    assert_eq!(verdict("node p(a: int^n) returns (y: int); var n: int; let n = 1; y = n; tel."), [""; 0]);
    assert_eq!(verdict("node p(k: e; A: int) returns (y: int); let y = (case k of | A: A | _: 0); tel."), [""; 0]);
}

#[test]
fn a_port_does_not_capture_a_constant_that_is_passed_in() {
    let text = "const g = 2.0; node f<<const k: real>>(g: real) returns (y: real); let y = k + g; tel.
        node p(x: real) returns (y: real); let y = f<<g>>(x); tel.";
    let text = as_text(&translated("m.lus", text).model);
    assert!(text.contains("y = g_2 + g;"), "{text}");
}

/// `next` for each level from 1, with `#` that level and `~` the one before.
fn tower(next: &str, levels: usize) -> String {
    (1..=levels).map(|level| next.replace('#', &level.to_string()).replace('~', &(level - 1).to_string())).collect()
}

/// The first message must be that of the limit that `words` name, on the second line of `text`.
#[track_caller]
fn assert_past_limit(name: &str, text: &str, words: &str) {
    let loaded = translated(name, text);
    let code = if name == "m.lus" { "E0191" } else { "E0195" };
    let found = messages(&loaded);
    assert!(found.len() <= 3 && found.iter().all(|it| *it == format!("{code} {name}:2")), "{found:?} {text:.300}");
    assert!(loaded.diagnostics.first().is_some_and(|it| it.message.contains(words)), "{found:?} {text:.300}");
}

const HEAD: &str = "node p(x: real) returns (y: real);";
const GROWS: &str = "grows by more than 4000000 terms";

#[test]
fn a_type_that_doubles_is_refused_where_it_is_declared() {
    let types = |levels| format!("type t0 = int;\n{}\n", tower("t# = struct {a, b: t~}; ", levels));
    let delay = |ty: &str| format!("node p(x: {ty}) returns (y: {ty}); let y = pre x; tel.");
    assert_past_limit("m.lus", &(types(30) + &delay("t30")), "100000 fields");
    assert_eq!(messages(&translated("m.lus", &(types(10) + &delay("t10")))), [""; 0]);
    let constants = tower("c# = {a: c~, b: c~}; ", 30);
    assert_past_limit("m.lus", &format!("const c0 = 1.0;\n{constants}"), "100000 fields");
    let (types, delays) = (types(15).replace('\n', " "), "y = pre x; ".repeat(1000));
    assert_past_limit("m.lus", &format!("{types} node p(x: t15) returns (y: t15); let\n{delays} tel."), GROWS);
}

#[test]
fn constants_that_multiply_are_refused() {
    let squares = |levels| tower("c# = c~ * c~; ", levels);
    let uses = "y = c15; ".repeat(1000);
    let defaults = tower("t# = struct {a: real = t~ {b = 0.0}.a * t~ {b = 0.0}.a; b: real}; ", 30);
    let recursion = |parameter: &str, first: &str, next: &str| {
        format!(
            "node both<<node f(x: real) returns (y: real); node g(x: real) returns (y: real)>>(x: real) \
            returns (y: real); let y = f(g(x)); tel. node one(x: real) returns (y: real); let y = x; tel. \
            {HEAD} let y = r<<{first}, 40>>(x); tel.
            node r<<{parameter}; const n: int>>(x: real) returns (y: real); \
            let y = with n = 0 then x else r<<{next}, n - 1>>(x); tel."
        )
    };
    let programs = [
        format!("{HEAD} const c0 = 1.5;\n{}\nlet y = c30; tel.", squares(30)),
        format!("{HEAD} const c0 = 1.5; {} let\n{uses} tel.", squares(15)),
        format!("type t0 = struct {{a: real = 1.5; b: real}};\n{defaults}"),
        format!("const c0 = 1; {}\nsame = c60 = c60;", tower("c# = [c~, c~]; ", 60)),
        format!("{HEAD} let\ny = {}1.5{}; tel.", "(".repeat(8), " ** 64)".repeat(8)),
        recursion("const k: real", "1.5", "k * k"),
        recursion("node f(x: real) returns (y: real)", "one", "both<<f, f>>"),
    ];
    programs.iter().for_each(|text| assert_past_limit("m.lus", text, GROWS));
    let deep = format!("c# = {}c~{}; ", "-(".repeat(1000), ")".repeat(1000));
    assert_past_limit("m.lus", &format!("{HEAD} const c0 = 1.5;\n{} let y = x; tel.", tower(&deep, 6)), "5000 levels");
}

#[test]
fn what_is_written_only_once_is_not_limited() {
    let global = format!("const c0 = 1.0; {} {HEAD} let y = c30; tel.", tower("c# = c~ * c~; ", 30));
    let (cells, lookups) = (tower("#.5, ", 3000), tower("assert x < t[#]; ", 3000));
    let table = format!("{HEAD} const t = [{cells} 0.0]; let {lookups} y = x; tel.");
    for text in [global, table] {
        assert_eq!(messages(&translated("m.lus", &text)), [""; 0]);
    }
}

#[test]
fn cells_and_instances_that_multiply_are_refused() {
    let cube = "node p(a: int^4096^4096^4096) returns (y: int^4096^4096^4096); let";
    let (calls, sum) = (tower("assert f<<#>>(); ", 5000), "1.5, ".repeat(5000));
    let programs = [
        format!("{cube}\ny = -a; tel."),
        format!("{cube}\ny[0 .. 4095][0 .. 4095][0 .. 4095] = a; tel."),
        format!(
            "node p(x: int) returns (y: int); var v: int^4096; let v[0 .. 4095] = x^4096;\n{} tel.",
            "y = v[x]; ".repeat(2000)
        ),
        format!(
            "{HEAD} let {calls} tel.\nnode f<<const n: int>>() returns (y: bool); let y = [{sum} 0.0][0] > 0.0; tel."
        ),
    ];
    programs.iter().for_each(|text| assert_past_limit("m.lus", text, GROWS));
}

#[test]
fn long_lists_that_multiply_are_refused() {
    let names = tower("a#, ", 3000);
    let constants = format!("const\n{names} z = [{} 0];", "1, ".repeat(3000));
    assert_past_limit("m.lus", &constants, "repeat more than 4000000 tokens");
    let ports =
        format!("imported node f(c: bool;\n{names} z: rate (10, 0) {}) returns (y);", "on true(c) ".repeat(3000));
    assert_past_limit("m.plu", &ports, "repeat more than 4000000 tokens");
    let calls = format!("node p(x: int) returns (y: int); let\ny = ({} x); tel", "f(x), ".repeat(3000));
    assert_past_limit(
        "m.plu",
        &format!("imported node f(x: int) returns ({names} z: int); {calls}"),
        "4000000 results",
    );
    assert_past_limit("m.lus", &format!("function f(x: int) returns ({names} z: int); {calls}."), GROWS);
}

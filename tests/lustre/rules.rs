//! The static rules of Vélus and of Lustre*. Each case is the outputs and the body of a node, and the analysis that
//! refuses it, if one does.

use crate::support::Scratch;

/// A case that is accepted must still be once it is drawn and written as Scade.
#[track_caller]
fn assert_verdicts(head: &str, cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (outputs, body, analysis) in cases {
        let program = format!("{head} returns ({outputs}) let {body}; tel");
        let errors: Vec<_> = super::messages(&program).into_iter().filter(|it| it.starts_with("error")).collect();
        let expected = (!analysis.is_empty()).then(|| format!("error {analysis} {}", head.lines().count()));
        if errors.first() != expected.as_ref() {
            faults.push(format!("{outputs}: {body}: {errors:?}"));
        } else if expected.is_none() {
            let scratch = Scratch::with(&[("m.lus", &program)]);
            scratch.succeed(&["convert", "m.lus", "-o", "m.xscade"]);
            scratch.succeed(&["check", "m.xscade"]);
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

const VELUS: &str = "type t = A | B | C type one = Only
    node id(x : int) returns (y : int) let y = x tel
    node two(a, b : int) returns (x, y : int) let x = a; y = b tel
    node gate(b : bool; x : int when b) returns (y : int) let y = merge b x 0 tel
    node deep(b : bool; x : int when b) returns (y : bool when b; z : int when y) let y = x > 0; z = x when y tel
    node top(c, r : bool; d : bool when c; k : t; o : one; i : int; s : int when c)";

#[test]
fn velus_clocks() {
    let cases = [
        ("y : int", "y = i + (i when c)", "clock"),
        ("y : int when d", "y = 0 when c when d", ""),
        ("y : int when d", "y = i when d", "clock"),
        ("y : bool when d; z : int when y", "(y, z) = deep(d, 0 when c when d)", ""),
        ("y : bool when d; z : int when y", "(y, z) = deep(d, 4)", ""),
        ("y : bool when c; z : int when c", "(y, z) = deep(c, s)", "clock"),
        ("y : int when c", "y = gate(d, 4)", ""),
        ("y : int", "y = gate(r, s)", "clock"),
        ("y : int", "y = gate(not c, 4)", "clock"),
        ("y : int", "y = gate(true, 4)", "clock"),
        ("y : int; z : int when c", "(y, z) = (0, 0) fby (i, s)", ""),
        ("y : int; z : int when c", "(y, z) = (1, 2) -> (i, s)", ""),
        ("y : int; z : int when c", "(y, z) = (0, 0) fby (y + 1, z + 1)", ""),
        ("y : int; z : int when c", "(y, z) = if r then (i, s) else (i, s)", "clock"),
        ("y : int", "y = case k of (A => s) (_ => i)", "clock"),
        ("y : int", "y = merge o (Only => i when Only(o))", ""),
        ("y : int when c", "y = (restart id every r)(s)", ""),
        ("y : int", "y = (restart id every d)(i)", ""),
        ("y : int when c", "switch d | true do y = s | false do y = 0 end", ""),
        ("y : int when c", "switch d | true do y = i | false do y = 0 end", "clock"),
        ("y : int", "switch c | true do y = s | false do y = 0 end", "clock"),
        ("y : int when c", "switch c | true do y = 1 | false do y = 0 end", "clock"),
        ("y : int", "switch d | true do y = 1 | false do y = 0 end", "clock"),
        ("y : int when c", "switch r | true do y = 1 | false do y = 0 end", "clock"),
        ("y : int", "switch o | Only do y = 1 end", ""),
        ("y : int", "automaton initially A state A do y = 1 until d then A end", "clock"),
        ("y : int when c", "automaton initially A state A do y = s until d then A end", ""),
        ("y : int when c", "automaton initially A state A do y = 1 until r then A end", "clock"),
        ("y : int when c", "automaton initially A state A do y = i until d then A end", "clock"),
        ("y : int when c", "last y = 0; y = last y + s", ""),
        ("y : int when c", "last y = i; y = last y", "clock"),
        ("y : int when c", "reset y = 0 fby y every r", ""),
        ("y : int", "reset y = 0 fby y every d", ""),
        ("y : int when c", "reset switch d | true do y = 0 fby s | false do y = 0 end every r", ""),
    ];
    assert_verdicts(VELUS, &cases);
}

#[test]
fn velus_types() {
    let cases = [
        ("y : int", "y = if i then 1 else 0", "type"),
        ("y : int", "y = case k of (A => 1) (B => 2)", "type"),
        ("y : int", "y = case k of (A => 1) (A => 2) (_ => 3)", "type"),
        ("y : int", "y = case c of (true => 1) (false => 2)", ""),
        ("y : int", "y = case i of (A => 1) (_ => 2)", "type"),
        ("y : int", "y = 0 fby 1.0", "type"),
        ("y : int", "y = id(1.0)", "type"),
        ("y : bool", "y = k = A or k <> B", ""),
        ("y : int", "y = k + 1", "type"),
        ("y : double", "y = 1.0 mod 2.0", "type"),
        ("y : int", "y = (c : int)", ""),
        ("y : int", "reset y = 1 every i", "type"),
        ("y : int", "y = (restart id every i)(1)", "type"),
        ("y : int", "switch k | A do y = 1 | B do y = 2 end", "type"),
        ("y : int", "switch c | true do y = 1 | true do y = 2 end", "type"),
        ("y : int", "switch i | A do y = 1 end", "type"),
        ("y : int", "last y = true; y = 1", "type"),
        ("y : int", "automaton initially A state A do y = 1 until i then A end", "type"),
        ("y : int", "automaton initially if i then A; otherwise A state A do y = 1 end", "type"),
        ("y : int", "automaton initially if c then A; otherwise A state A do y = 1 unless c then A end", "type"),
    ];
    assert_verdicts(VELUS, &cases);
}

#[test]
fn velus_names() {
    let cases = [
        ("y : int", "var v : int; let v = 1; y = v tel; var v : bool; let v = c tel", ""),
        ("y : int", "var v : int; let v = 1 tel; y = v", "name"),
        ("y : int", "var v : int; let y = 1 tel", "name"),
        ("y : int when c", "var c : bool; let c = false; y = 0 when c tel", "name"),
        ("y : int", "y = 1; reset y = 2 every r", "name"),
        ("y : int", "last y = 0", "name"),
        ("y : int", "last y = 0; last y = 1; y = 2", "name"),
        ("y : int", "last y = i; last y = i; y = 2", "name"),
        ("y : int", "switch c | true do last y = 0; y = 1 | false do y = 2 end", "name"),
        ("y : int", "y = top(c, r, d, k, o, i, s)", "name"),
        ("y : int", "automaton initially A state A do y = 1 until c then B end", "name"),
        ("y : int", "automaton initially A state A do y = 1 state A do y = 2 end", "name"),
        ("y : int", "automaton initially A state A var v : bool; do y = 1; v = c until v then A end", ""),
        ("y : int", "automaton initially A state A var v : bool; do y = 1; v = c unless v then A end", "name"),
    ];
    assert_verdicts(VELUS, &cases);
}

#[test]
fn velus_dependencies() {
    let cases = [
        ("y : int", "y = y fby 0", "causality"),
        ("y : int", "y = 0 -> y", "causality"),
        ("y, z : int", "(y, z) = (z, i)", ""),
        ("y, z : int", "(y, z) = two(z, i)", "causality"),
        ("y : int", "y = id(0 fby y)", ""),
        ("y : bool", "y = merge y true false", "causality"),
        ("y : int", "var v : int; let v = y; y = v tel", "causality"),
        ("y : int", "reset y = 0 fby (y + 1) every y > 3", "causality"),
        ("y : int", "reset y = i every y > 3", "causality"),
        ("y : int", "reset y = 0 fby (y + 1) every false fby (y > 3)", ""),
        ("y : int", "y = (restart id every y > 3)(i)", "causality"),
        ("y, z : int", "switch c | true do y = 1; z = y | false do z = 1; y = z end", ""),
        ("y : int", "switch y > 0 | true do y = 1 | false do y = 0 end", "causality"),
        ("y : int", "last y = 0; y = last y + i", ""),
        ("y : int", "last y = y; y = i", ""),
        ("y : int", "last y = y; y = last y", "causality"),
        ("y : int", "last y = y; switch c | true do y = i | false do end", "causality"),
        ("y : int", "automaton initially A state A do y = 1 until y > 0 then A end", ""),
        ("y : int", "automaton initially A state A do y = 1 unless y > 0 then A end", "causality"),
        ("y : int", "automaton initially if y > 0 then A; otherwise A state A do y = 1 end", "causality"),
    ];
    assert_verdicts(VELUS, &cases);
}

const STAR: &str = "type colour = enum {Red, Green, Blue}; point = struct {x: int; y: real}; row = int^3;
    const N = 3; ORIGIN: point = {x: 0, y: 0.0};
    function twice(a: int) returns (b: int); let b = 2 * a; tel
    function both(a, b: int) returns (s, d: int); let s = a + b; d = a - b; tel
    function step(a: int) returns (b, cell: int); let b = a + 1; cell = a; tel
    node gate(h: bool; a: int when h) returns (b: int when h); let b = a; tel
    node Top(c, d: bool; k: colour; i: int; r: real; t: row; m: row^2; p: point; s: int when c; u: row when c)";

#[test]
fn lustre_star_temporal_and_clock_operators() {
    let cases = [
        ("y: int; z: real", "(y, z) = pre (i, r)", ""),
        ("y: int; z: real", "(y, z) = fby(i, r; 2; 0, 0.0)", ""),
        ("y: int", "y = fby(i; 2; 0.0)", "type"),
        ("y: int", "y = fby(i; i; 0)", "type"),
        ("y: int", "y = fby(i; 1; s)", "clock"),
        ("y: int; z: bool", "(y, z) = (0, true) -> (i, c)", ""),
        ("y: int", "y = 0 -> c", "type"),
        ("y: int", "y = i -> s", "clock"),
        ("y, z: int when c", "(y, z) = (i, 1) when c", ""),
        ("y: int when not c", "y = i when not c", ""),
        ("y: int when Red(k)", "y = i when Red(k)", ""),
        ("y: int when c", "y = i when d", "clock"),
        ("y: int when c", "y = s when c", "clock"),
        ("y: int", "y = current (i when i)", "type"),
        ("y: int", "y = current (i when Red(c))", "type"),
        ("y: int", "y = merge c s (i when not c)", ""),
        ("y: int", "y = merge c (i when not c) s", ""),
        ("y: int", "y = merge c (i when not c) 0", ""),
        ("y: int", "y = merge c 0 s", ""),
        ("y: int", "y = merge c 1 0", ""),
        ("y: int", "y = merge c s s", "type"),
        ("y: int", "y = merge c (true -> s) (false -> i)", "clock"),
        ("y: int", "y = merge c (true -> s) (false -> 0.5)", "type"),
        ("y: int", "y = merge k (Red -> 1) (Blue -> i when Blue(k)) (Green -> 3)", ""),
        ("y: int", "y = merge k (Red -> 1) (Blue -> 2)", "type"),
        ("y: int", "y = merge k (Red -> 1) (Blue -> i when Red(k)) (Green -> 3)", "clock"),
        ("y: int; z: row", "(y, z) = current (s, u)", ""),
        ("y: int when c", "y = current s", "clock"),
    ];
    assert_verdicts(STAR, &cases);
}

#[test]
fn lustre_star_calls_and_iterators() {
    let cases = [
        ("y, z: int", "(y, z) = both(both(i, 1))", ""),
        ("y: int", "y = twice(r)", "type"),
        ("y: int", "y = twice(i, i)", "type"),
        ("y: int", "y = both(i, i)", "type"),
        ("y, z: int when c", "(y, z) = both(s, 1)", ""),
        ("y, z: int", "(y, z) = both(i, s)", "clock"),
        ("y: int when c", "y = gate(c, s)", ""),
        ("y: int when c", "y = gate(d, s)", "clock"),
        ("y: int when c", "y = gate(c, i)", "clock"),
        ("y: int when c", "y = gate(c and d, s)", "clock"),
        ("y, z: row", "(y, z) = map<<both, N>>(t, t)", ""),
        ("y: row", "y = map<<twice, 2>>(t)", "type"),
        ("y: row", "y = map<<twice, N>>(i)", "type"),
        ("y: row when c", "y = map<<twice, N>>(u)", ""),
        ("y: row", "y = map<<+, N>>(t, u)", "clock"),
        ("y: row", "y = map<<gate, N>>(c^N, t)", "clock"),
        ("y: real^N", "y = map<<real$, N>>(t)", ""),
        ("y: short^N", "y = map<<short$, N>>(t)", ""),
        ("y: row", "y = map<<-$, N>>(t)", ""),
        ("y: bool^N", "y = map<<not$, N>>(map<<$<=$, N>>(t, t))", ""),
        ("y: int; z: row", "(y, z) = fill<<step, N>>(i)", ""),
        ("y: int; z: row", "(y, z) = fill<<step, N>>(r)", "type"),
        ("y: int", "y = red<<$*$, N>>(1, t)", ""),
        ("y: int", "y = red<<+, N>>(r, t)", "type"),
        ("y: int", "y = red<<both, N>>(0, t)", "type"),
        ("y: int", "y = red<<+, N>>(i, u)", "clock"),
        ("y: int; z: row", "(y, z) = fillred<<both, N>>(i, t)", ""),
        ("y: int; z: row", "(y, z) = fillred<<$+$, N>>(i, t)", ""),
        ("y: int; z: row", "(y, z) = fillred<<both, N>>(s, t)", "clock"),
    ];
    assert_verdicts(STAR, &cases);
}

#[test]
fn lustre_star_arrays_and_structures() {
    let cases = [
        ("y: point", "y = {x: i, y: r}", ""),
        ("y: point", "y = {x: r, y: r}", "type"),
        ("y: point", "y = {x: s, y: r}", "clock"),
        ("y: real", "y = p.y + ORIGIN.y", ""),
        ("y: int", "y = p.z", "type"),
        ("y: int", "y = m[1][N - 1]", ""),
        ("y: int", "y = t[3]", "type"),
        ("y: int", "y = t[r]", "type"),
        ("y: int", "y = t[i]", ""),
        ("y: row^2", "y = (i^3)^2", ""),
        ("y: row", "y = i^i", "type"),
        ("y: row", "y = [i, 1, r]", "type"),
        ("y: row", "y = [i, 1, s]", "clock"),
        ("y: int", "y = (m.[i][i] default 0)", ""),
        ("y: int", "y = (m.[i] default 0)", "type"),
        ("y: int", "y = (t.[s] default 0)", "clock"),
        ("y: int^2", "y = t[1 .. 2]", ""),
        ("y: int^2", "y = t[2 .. 3]", "type"),
        ("y: int^2", "y = t[i .. 2]", "type"),
        ("y: row^2", "y = (m with [1][i] = 0)", ""),
        ("y: point", "y = (p with x = i)", ""),
        ("y: point", "y = (p with x = r)", "type"),
        ("y: point", "y = (p with x = s)", "clock"),
    ];
    assert_verdicts(STAR, &cases);
}

#[test]
fn lustre_star_other_expressions() {
    let cases = [
        ("y: short; z: float; w: char", "y = short i; z = float r; w = 'a'", ""),
        ("y: ushort; z: uint", "y = 1; z = 2", ""),
        ("y: int", "y = +i div 2 mod 3 - int r", ""),
        ("y: int", "y = i + r", "type"),
        ("y: int", "y = i + s", "clock"),
        ("y: bool", "y = not i", "type"),
        ("y: bool", "y = c < d", "type"),
        ("y: bool", "y = i and i", "type"),
        ("y: bool", "y = k <> Red and p = ORIGIN and t = m[0]", ""),
        ("y: int; z: real", "(y, z) = if c then (i, r) else (0, 0.0)", ""),
        ("y: int", "y = if i then 1 else 0", "type"),
        ("y: int", "y = if c then i else r", "type"),
        ("y: int", "y = if c then s else 0", "clock"),
        ("y: int", "y = (case k of | Red: 1 | _: i)", ""),
        ("y: int", "y = (case k of | 0: 1 | _: i)", "type"),
        ("y: int", "y = (case k of | Red: s | _: i)", "clock"),
        ("y: bool", "y = boolred<<0, 1, 2>>([c, d])", ""),
        ("y: bool", "y = boolred<<0, 1, 2>>(c, d)", ""),
        ("y: bool", "y = boolred<<2, 1, 2>>([c, d])", "type"),
        ("y: bool", "y = boolred<<0, 1, N>>(t)", "type"),
        ("y: bool", "y = #(c, d) and nor(c, d, true)", ""),
        ("y: bool", "y = #(c, i)", "type"),
        ("y: bool", "y = nor(i)", "type"),
        ("y: bool", "y = nor(c, d when c)", "clock"),
    ];
    assert_verdicts(STAR, &cases);
}

#[test]
fn lustre_star_equations_and_declarations() {
    let cases = [
        ("y: int; z: bool", "(y, z) = (i, c)", ""),
        ("y: int; z: bool", "(y, z) = (c, c)", "type"),
        ("y: int", "y = s", "clock"),
        ("y: int when c", "y = 4", ""),
        ("y: int", "y = 1; i = 2", "name"),
        ("y: int", "y = 1; y = 2", "name"),
        ("y, z: int", "y = 1", "name"),
        ("y, i: int", "y = 1", "name"),
        ("y: shade", "y = 1", "name"),
        ("y: int when y", "y = 1", "type"),
        ("y: bool when y", "y = true", "clock"),
        ("y: int when e", "y = 1", "name"),
    ];
    assert_verdicts(STAR, &cases);
}

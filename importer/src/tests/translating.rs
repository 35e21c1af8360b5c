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

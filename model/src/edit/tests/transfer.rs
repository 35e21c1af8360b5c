use super::*;

fn integers(_: Place) -> Option<ast::Type> {
    Some(ast::TypeKind::Named("int32".into()).into())
}

fn paste(bench: &mut Bench, owner: &str, automaton: Option<ElementId>, clip: Clip) -> Vec<ElementId> {
    let diagram = bench.find(&|element| matches!(element, Element::Diagram(_)));
    bench.apply(Edit::Paste { owner: bench.named(owner), diagram, automaton, clip })
}

#[test]
fn pasted_blocks_keep_their_meaning_in_another_package() {
    let mut bench = Bench::new(
        "package P const K: int32 = 2; node N(x: int32) returns (y: int32) y = x * K; end;
         node M(x: int32) returns () let tel",
    );
    let blocks = ["x", "_ * K", "y"].map(|value| bench.block(value));
    let clip = copy(&bench.model, &blocks).unwrap();
    assert_eq!(clip.text, "y = x * K;\n");
    let pasted = paste(&mut bench, "M", None, clip);
    assert!(pasted.len() == 3 && pasted.iter().all(|id| !blocks.contains(id)));
    bench.assert_has(&["node M(x: int32) returns () var y: int32; let y = x * P::K; tel"]);
}

#[test]
fn states_are_pasted_with_the_transitions_between_them() {
    let mut bench = Bench::new(
        "node N(c: bool) returns () automaton Modes
           initial state A until if c restart B; state B until if c restart C; state C returns ..;",
    );
    let clip = copy(&bench.model, &[bench.named("A"), bench.named("B")]).unwrap();
    let automaton = Some(bench.named("Modes"));
    paste(&mut bench, "N", automaton, clip.clone());
    paste(&mut bench, "N", None, clip);
    bench.assert_has(&["state C state A1 until if c restart B1; state B1 returns", "automaton Modes1 initial state A"]);
}

#[test]
fn wires_that_would_cross_a_scope_become_variables() {
    let mut bench = Bench::new(
        "node N(x: int32) returns (y: int32) let y = pre (x * -x); automaton M initial state A returns ..; tel",
    );
    let edit = Edit::MoveToScope { blocks: vec![bench.block("_ * _")], owner: bench.named("A") };
    apply_with(&mut bench.model, edit, &mut bench.ids, &integers).unwrap();
    bench.assert_has(&[
        "var flow1, flow2: int32;",
        "flow1 = -x;",
        "y = pre flow2;",
        "state A let flow2 = x * flow1; tel",
    ]);
    bench.refusal(Edit::MoveToScope { blocks: vec![bench.named("M")], owner: bench.named("A") });
}

#[test]
fn a_variable_leaves_a_state_with_the_block_that_names_it() {
    let mut bench =
        Bench::new("node N() returns () automaton initial state A var t: bool; let t = true; tel returns ..;");
    bench.apply(Edit::MoveToScope { blocks: vec![bench.block("t"), bench.block("true")], owner: bench.named("N") });
    bench.assert_has(&["returns () var t: bool; let", "state A returns", "t = true;"]);
}

#[test]
fn a_selection_becomes_an_operator() {
    let mut bench = Bench::new("node N<<n>>(x: int32) returns (y: int32^n) y = (pre x + x * 2)^n;");
    let edit = Edit::Extract(["_ + _", "_ * 2", "_^n"].map(|value| bench.block(value)).into());
    apply_with(&mut bench.model, edit, &mut bench.ids, &integers).unwrap();
    bench.assert_has(&[
        "let y = (Operator1 <<n>>)(x, pre x);",
        "function Operator1<<n>>(x, input1: int32)",
        "y = (input1 + x * 2)^n;",
    ]);
}

#[test]
fn the_inputs_of_an_extracted_operator_follow_the_pins() {
    let mut bench = Bench::new("node N(c: bool; a, b: int32) returns (y: int32) y = if c then -a else b;");
    bench.apply(Edit::Extract(vec![bench.block("if _ then _ else _")]));
    bench.assert_has(&["y = Operator1(c, -a, b);", "y = if c then input1 else b;"]);
}

#[test]
fn an_extracted_automaton_takes_the_last_of_its_variable() {
    let mut bench = Bench::new(
        "node N() returns (y: int32 last = 4) sig s; let automaton M initial state A y = last 'y + 1; returns ..; emit 's; tel",
    );
    bench.apply(Edit::Extract(vec![bench.named("M")]));
    bench.assert_has(&["y = Operator1();", "node Operator1() returns (y: int32 last = 4)"]);
    let emission =
        bench.find(&|element| matches!(element, Element::Block(Block { kind: BlockKind::Emission { .. }, .. })));
    assert!(bench.refusal(Edit::Extract(vec![emission])).contains("signal"));
}

#[test]
fn a_block_does_not_move_where_its_names_mean_something_else() {
    for (inner, is_hidden) in [("x", true), ("K", true), ("f", false)] {
        let mut bench = Bench::new(&format!(
            "const K: int32 = 1; node N(x: {{f: int32}}) returns (y: int32)
             let y = x.f + K; automaton initial state A var {inner}: int32; let tel returns ..; tel"
        ));
        let edit =
            Edit::MoveToScope { blocks: vec![bench.block("_.f"), bench.block("_ + K")], owner: bench.named("A") };
        assert_eq!(apply(&mut bench.model, edit, &mut bench.ids).is_err(), is_hidden, "{inner}");
    }
}

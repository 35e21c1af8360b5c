use std::sync::Arc;

use super::*;
use crate::ast::IteratorKind;

const EMPTY: &str = "
function Step(i, a: int32) returns (go: bool; b: int32) go, b = (true, a);
node N(c: bool; x, z: int32) returns (y: int32) let tel";

fn connect(bench: &mut Bench, from: ElementId, to: ElementId, pin: u16) -> ElementId {
    bench.apply(Edit::Connect { from: Place::Output { block: from, pin: 0 }, to: Place::Input { block: to, pin } })[0]
}

#[test]
fn typed_blocks_are_wired_by_hand() {
    let mut bench = Bench::new(EMPTY);
    let [read, sum, write, delay] =
        ["x", "_ + _", "y = _", "fby(_; 1; 0)"].map(|text| match bench.insert("N", text)[..] {
            [only] => only,
            ref blocks => panic!("{text} gives {blocks:?}"),
        });
    connect(&mut bench, read, sum, 0);
    let wire = connect(&mut bench, sum, write, 0);
    bench.set(sum, Field::Pin(1), "1");
    bench.apply(Edit::Splice { block: delay, wire });
    bench.assert_has(&["y = fby(x + 1; 1; 0);"]);
    bench.apply(Edit::AddPin(sum));
    connect(&mut bench, delay, sum, 2);
    bench.assert_has(&["y = fby(x + 1 + y; 1; 0);"]);
    bench.set(sum, Field::Value, "_ * 2");
    bench.assert_has(&["y = fby(x * 2; 1; 0);"]);
    bench.refusal(Edit::RemovePin(sum));
    bench.refusal(Edit::Connect {
        from: Place::Output { block: write, pin: 0 },
        to: Place::Input { block: sum, pin: 0 },
    });
}

#[test]
fn an_expression_gives_its_top_block_first() {
    let mut bench = Bench::new(EMPTY);
    for (text, top, blocks) in [("x * (z + _)", "_ * _", 4), ("Step", "Step(_, _)", 1), ("3", "3", 1), ("'s", "'s", 1)]
    {
        let created = bench.insert("N", text);
        assert_eq!((text_of(bench.element(created[0]), Field::Value).unwrap().as_str(), created.len()), (top, blocks));
    }
    let refusal = bench.refusal(Edit::InsertText { owner: bench.named("N"), text: "x + (z".into() });
    assert!(refusal.starts_with("expected `)`"), "{refusal}");
}

#[test]
fn a_new_flow_moves_the_wires_of_later_pins() {
    let mut bench = Bench::new(EMPTY);
    bench.insert("N", "y = if c then x else z");
    let choice = bench.block("if _ then _ else _");
    bench.apply(Edit::AddPin(choice));
    bench.assert_has(&[" = if c then (x, _) else (z, _);"]);
    bench.apply(Edit::RemovePin(choice));
    bench.assert_has(&["y = if c then x else z;"]);
}

#[test]
fn wrapping_and_unwrapping_keep_the_wires() {
    for (wrapper, wrapped) in [
        (Wrapper::Restart, "_, y = (restart Step every _)(_, x);"),
        (Wrapper::ActivateInitial, "_, y = (activate Step every _ initial default (_, _))(_, x);"),
        (Wrapper::Iterator(IteratorKind::MapWI), "_, y = (mapwi Step <<_>> if _ default _)(x);"),
        (Wrapper::Iterator(IteratorKind::MapFoldW), "_, _, y = (mapfoldw 1 Step <<_>> if _ default ())(_, x);"),
    ] {
        let mut bench = Bench::new(EMPTY);
        bench.insert("N", "_, y = Step(_, x)");
        let block = bench.block("Step(_, _)");
        bench.apply(Edit::Wrap { block, wrapper });
        bench.assert_has(&[wrapped]);
        bench.apply(Edit::Unwrap(block));
        bench.assert_has(&["_, y = Step(_, x);"]);
    }
}

#[test]
fn moving_a_block_leaves_the_definition_at_its_address() {
    let mut bench = Bench::new(EMPTY);
    let (operator, block) = (bench.named("N"), bench.insert("N", "x")[0]);
    let find = |bench: &Bench| bench.model.operator(operator).unwrap().operator.clone();
    let (before, diagram) = (find(&bench), bench.apply(Edit::AddPage { owner: operator })[0]);
    let with_page = find(&bench);
    let placement = Placement { diagram, geometry: Geometry::Frame { bounds: Rect::default() } };
    bench.apply(Edit::Place { operator, placements: vec![(block, placement)] });
    assert!(
        Arc::ptr_eq(&with_page.definition, &find(&bench).definition) && Arc::ptr_eq(&before.layout, &with_page.layout)
    );
    bench.apply(Edit::Delete(vec![diagram]));
    assert!(find(&bench).layout.placements.is_empty() && Site::find(&bench.model, block).is_none());
}

#[test]
fn an_operator_turns_into_text_and_back() {
    let mut bench = Bench::new(EMPTY);
    let id = bench.named("N");
    bench.insert("N", "y = 0 -> pre y + _");
    let drawn = bench.text();
    bench.apply(Edit::ToText(id));
    assert_eq!(text_of(bench.element(id), Field::Body).unwrap(), "let\n  y = 0 -> pre y + _;\ntel\n");
    bench.apply(Edit::ToDiagram(id));
    assert_eq!(bench.text(), drawn);
    bench.apply(Edit::ToText(id));
    bench.set(id, Field::Body, "let y = ; tel");
    bench.refusal(Edit::ToDiagram(id));
}

#[test]
fn history_keeps_only_steps_that_change_something() {
    let mut bench = Bench::new(EMPTY);
    let mut history = History::new(bench.model.clone());
    let first = Arc::clone(history.model());
    bench.rename("x", "x");
    bench.apply(Edit::SetFlag { id: bench.named("N"), flag: Flag::Private, on: false });
    assert!(!history.commit("Nothing", bench.model.clone()) && Arc::ptr_eq(history.model(), &first));
    bench.rename("x", "w");
    assert!(history.commit("Rename", bench.model.clone()) && !Arc::ptr_eq(history.model(), &first));
    assert!(history.undo() && Arc::ptr_eq(history.model(), &first) && !history.undo());
    assert_eq!(history.redo_label(), Some("Rename"));
}

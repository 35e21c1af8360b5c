use super::*;

fn transition(bench: &mut Bench, from: ElementId, to: ElementId, kind: TransitionKind, guard: &str) -> ElementId {
    let id = bench.apply(Edit::AddTransition { from, to, kind })[0];
    if !guard.is_empty() {
        bench.set(id, Field::Guard, guard);
    }
    id
}

#[test]
fn an_automaton_is_built_and_taken_apart() {
    let mut bench = Bench::new("node N(a, b: bool) returns (y: bool) sig s; let tel");
    let automaton = bench.insert("N", "automaton initial state A returns ..")[0];
    let (first, second) = (bench.named("A"), bench.apply(Edit::AddState { automaton })[0]);
    let on_a = transition(&mut bench, first, second, TransitionKind::Weak, "a");
    let on_b = transition(&mut bench, first, first, TransitionKind::Weak, "b");
    bench.apply(Edit::SetPriority { transition: on_b, priority: 1 });
    bench.apply(Edit::SetFlag { id: on_a, flag: Flag::Resume, on: true });
    bench.set(on_b, Field::Actions, "'s");
    bench.assert_has(&["until if b do {emit 's} restart A; if a resume State1;"]);

    let branch = bench.apply(Edit::Fork(on_a))[0];
    transition(&mut bench, on_a, first, TransitionKind::Else, "");
    bench.refusal(Edit::SetTransitionKind { transition: branch, kind: TransitionKind::Else });
    bench.apply(Edit::SetTransitionKind { transition: on_a, kind: TransitionKind::Strong });
    bench.apply(Edit::Reattach { transition: on_b, from: Some(second), to: None });
    bench.assert_has(&["unless if a if true resume State1 else restart A end; state State1 until if b"]);

    bench.apply(Edit::Delete(vec![first]));
    bench.assert_has(&["automaton Automaton1 initial state State1 returns ..;"]);
    let Element::Block(Block { kind: BlockKind::Automaton(left), .. }) = bench.element(automaton) else { panic!() };
    assert_eq!(left.graph.node_count(), 1);
}

#[test]
fn branches_come_and_go() {
    let mut bench = Bench::new(
        "package P type E = enum {A, B}; end; node N(c: bool; e: P::E) returns (y, z: int32) let
         activate I if c then y = 1; else y = 2; returns y; activate W when e match | P::A: z = 1; returns z; tel",
    );
    let action = bench.apply(Edit::AddBranch(bench.named("I")))[1];
    bench.set(action, Field::Body, "y = 3");
    bench.apply(Edit::AddBranch(bench.named("W")));
    bench.assert_has(&["if c then y = 1; else if true then y = 3; else y = 2; returns ..", "| P::B: let tel"]);
    bench.apply(Edit::Delete(vec![bench.block("c"), bench.block("P::A")]));
    bench.assert_has(&["activate I if true then y = 3; else y = 2;", "match | P::B"]);
}

#[test]
fn the_drawing_of_a_state_moves_to_a_page_and_back() {
    let mut bench = Bench::new("node N() returns (y: bool) automaton initial state A y = true; returns ..;");
    let (operator, state, write) = (bench.named("N"), bench.named("A"), bench.block("y"));
    let diagram = bench.find(&|element| matches!(element, Element::Diagram(_)));
    let bounds = Rect { x: 5000, y: 5000, width: 100, height: 100 };
    let geometries =
        [(state, Geometry::Container { bounds, display: Display::Embedded }), (write, Geometry::Frame { bounds })];
    bench.apply(Edit::Place {
        operator,
        placements: geometries.map(|(id, geometry)| (id, Placement { diagram, geometry })).into(),
    });
    let page_of_write =
        |bench: &Bench| bench.model.operator(operator).unwrap().operator.layout.placements[&write].diagram;
    assert_eq!(bench.apply(Edit::SetDisplay { id: state, display: Display::Split }), [page_of_write(&bench)]);
    bench.apply(Edit::SetDisplay { id: state, display: Display::Embedded });
    assert_eq!(page_of_write(&bench), diagram);
}

use std::sync::Arc;

use syncline_model::graph::Display;

use super::*;

const OPERATORS: [&str; 7] = ["Accumulate", "Arithmetic", "Temporal", "Structures", "Calls", "Machine", "Branches"];

#[test]
fn every_construct_is_laid_out_without_a_fault() {
    for name in OPERATORS {
        Drawn::new(EVERY_CONSTRUCT, name).assert_faultless();
    }
}

#[test]
fn layout_is_the_same_every_time_and_leaves_a_whole_operator_shared() {
    for name in OPERATORS {
        let mut drawn = Drawn::new(EVERY_CONSTRUCT, name);
        let before = drawn.operator.clone();
        drawn.lay_out(Relayout::Missing);
        assert!(Arc::ptr_eq(&before.layout, &drawn.operator.layout));
        drawn.lay_out(Relayout::All);
        assert!(Arc::ptr_eq(&before.definition, &drawn.operator.definition));
        assert_eq!(before.layout, drawn.operator.layout);
    }
}

#[test]
fn a_tree_and_a_counter_have_no_crossing_and_flow_rightwards() {
    for name in ["Arithmetic", "Accumulate"] {
        let scene = Drawn::new(EVERY_CONSTRUCT, name).scene();
        assert_eq!(Quality::of(&scene).crossings, 0);
        let leads_back = |item: &&Item| item.path.first().zip(item.path.last()).is_some_and(|(from, to)| to.x < from.x);
        let targets: Vec<_> = scene
            .items()
            .iter()
            .filter(leads_back)
            .map(|item| match item.kind {
                ItemKind::Wire { target, .. } => texts(scene.item(target.element().unwrap()).unwrap()),
                _ => Vec::new(),
            })
            .collect();
        assert_eq!(targets, if name == "Accumulate" { vec![vec!["pre"]] } else { vec![] });
    }
}

/// Equations over wires, which may name any wire, so that they have loops of every kind.
fn random_equations(random: &mut fastrand::Rng, count: usize) -> String {
    let mut body = String::new();
    for index in (0..count).step_by(2) {
        let mut operand = || match random.u8(0..8) {
            0 => "x".to_owned(),
            1 => "7".to_owned(),
            2 => format!("_L{}", random.usize(0..count)),
            _ => format!("_L{}", random.usize(0..=index).saturating_sub(1)),
        };
        let [a, b, c, d] = [(); 4].map(|()| operand());
        let (first, second) = (format!("_L{index}"), format!("_L{}", index + 1));
        body += &match random.u8(0..5) {
            0 => format!("{first} = {a} + {b}; {second} = {c} - {d};"),
            1 => format!("{first} = if {a} then {b} else {c}; {second} = pre {d};"),
            2 => format!("{first} = fby({a}; 1; {b}); {second} = ({c}.[{d}] default {a});"),
            3 => format!("{first}, {second} = Two({a}, {b}, {c});"),
            _ => format!("{first}, {second} = (activate Two every {a} default ({b}, {c}))({d}, {a}, x);"),
        };
    }
    let wires: Vec<String> = (0..count).map(|index| format!("_L{index}")).collect();
    format!(
        "function imported Two(a, b: int32; #hidden c: int32) returns (d, e: int32);
         node N(x: int32) returns (y: int32) var {}: int32; let {body} y = _L0; tel",
        wires.join(", ")
    )
}

#[test]
fn random_block_diagrams_are_laid_out_without_a_fault() {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let count = 2 * random.usize(1..16);
        println!("seed {seed}");
        Drawn::new(&random_equations(&mut random, count), "N").assert_faultless();
    }
}

#[test]
fn wires_too_long_and_too_many_for_lanes_still_reach_their_pins() {
    let stages = 1600;
    let body: String = (1..stages).map(|stage| format!("_L{stage} = _L{} - _L0;", stage - 1)).collect();
    let wires: Vec<String> = (0..stages).map(|stage| format!("_L{stage}")).collect();
    let text = format!("function N(x: int32) returns () var {}: int32; let _L0 = x; {body} tel", wires.join(", "));
    let scene = Drawn::new(&text, "N").scene();
    assert_eq!(scene.items().len(), stages + 2 * (stages - 1));
    assert_wires_are_square_and_land(&scene);
}

#[test]
fn transitions_too_long_and_too_many_for_lanes_still_reach_their_states() {
    let count = 1000;
    let state = |at: usize| format!("state S{at} unless if stop restart S0; if go restart S{};", (at + 1) % count);
    let states: String = (0..count).map(state).collect();
    let text = format!("node N(go, stop: bool) returns () let automaton initial {states} returns ..; tel");
    let drawn = Drawn::new(&text, "N");
    let (scene, first) = (drawn.scene(), drawn.showing("S0").body);
    let ends =
        scene.items().iter().filter(|item| texts(item).contains(&"stop")).map(|item| item.path[item.path.len() - 1]);
    assert_eq!(ends.filter(|&end| first.expand(1.0).contains(end)).count(), count);
}

#[test]
fn writes_that_tap_wires_cause_no_crossing() {
    let text = "function N(a: bool) returns (p, q, r, s, y: bool)
                let p = not a; q = not a; r = not a; s = not a; y = p or q or r or s; tel";
    assert_eq!(Quality::of(&Drawn::new(text, "N").scene()).crossings, 0);
}

#[test]
fn random_automata_are_laid_out_without_a_fault() {
    for seed in 0..100 {
        let mut random = fastrand::Rng::with_seed(seed);
        let states = random.usize(1..8);
        let mut text = String::new();
        for state in 0..states {
            text +=
                &format!("{} state S{state} let y = x + {state}; tel until", if state == 0 { "initial" } else { "" });
            for _ in 0..random.usize(1..4) {
                let [target, other] = [(); 2].map(|()| random.usize(0..states));
                let guard = vec!["x > 100"; random.usize(1..5)].join(" and ");
                text += &match random.u8(0..4) {
                    0 => format!(" if {guard} if x = 1 restart S{target} else resume S{other} end;"),
                    _ => format!(" if {guard} restart S{target};"),
                };
            }
        }
        println!("seed {seed}");
        Drawn::new(&format!("node N(x: int32) returns (y: int32) let automaton {text} returns ..; tel"), "N")
            .assert_faultless();
    }
}

#[test]
fn a_state_with_much_in_it_gets_a_page_of_its_own() {
    let body = "_ = x + x;".repeat(30);
    let drawn = Drawn::new(
        &format!("node N(x: int32) returns () let automaton A initial state Big let {body} tel returns ..; tel"),
        "N",
    );
    drawn.assert_faultless();
    let titles: Vec<String> = pages(&drawn.operator.definition).iter().map(|page| page.title("N")).collect();
    assert_eq!(titles, ["N / Diagram1", "N / A / Big / Diagram1"]);
    let state = &drawn.operator.layout.placements[&drawn.showing("Big").element];
    assert!(matches!(state.geometry, Geometry::Container { display: Display::Split, .. }));
}

#[test]
fn whatever_has_lost_its_place_gets_one() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut drawn = Drawn::new(EVERY_CONSTRUCT, OPERATORS[random.usize(..OPERATORS.len())]);
        Arc::make_mut(&mut drawn.operator.layout).placements.retain(|_, _| random.u8(0..12) > 0);
        drawn.lay_out(Relayout::Missing);
        let scenes = drawn.scenes();
        drawn.operator.definition.graph().unwrap().visit(ElementId(0), &mut |owner, scope| {
            let is_boxed = owner == ElementId(0) || scenes.iter().any(|scene| scene.item(owner).is_some());
            for block in scope.graph.node_weights().filter(|_| is_boxed) {
                assert!(scenes.iter().any(|scene| scene.item(block.tag.id).is_some()), "seed {seed}: {block:?}");
            }
        });
    }
}

#[test]
fn placing_a_missing_block_moves_no_other() {
    let mut drawn = Drawn::new(EVERY_CONSTRUCT, "Arithmetic");
    let lost = drawn.showing("mod").element;
    let mut before = drawn.operator.layout.placements.clone();
    before.remove(&lost);
    Arc::make_mut(&mut drawn.operator.layout).placements.remove(&lost);
    drawn.lay_out(Relayout::Missing);
    drawn.assert_complete();
    assert!(before.iter().all(|(element, placement)| drawn.operator.layout.placements[element] == *placement));
    assert_eq!(Quality::of(&drawn.scene()).overlaps, 0);
}

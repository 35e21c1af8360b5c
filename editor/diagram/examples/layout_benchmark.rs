//! Measures automatic layout against the drawings of people, and times it.
//!
//! `cargo run --release -p syncline-diagram --example layout_benchmark -- [MODEL...]` lays out every drawing of each
//! model afresh and counts the faults of both versions. Then it times layout, scenes and dragging on made-up diagrams.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use syncline_diagram::quality::Quality;
use syncline_diagram::{Context, Relayout, Scene, lay_out, move_by, pages, pos};
use syncline_importer::{LoadOptions, load};
use syncline_model::ast::{Expr, ExprKind, InfixOp};
use syncline_model::convert::{Style, open_text_unit};
use syncline_model::graph::*;
use syncline_model::{IdSource, Name, with_large_stack};

fn main() -> ExitCode {
    with_large_stack(|| {
        let models: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
        let holds = models.is_empty() || compare(&models);
        [1_000, 10_000].into_iter().for_each(time);
        if holds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
    })
}

fn measure(context: Context, operator: &Operator) -> Quality {
    let mut total = Quality::default();
    for page in pages(&operator.definition) {
        total += Quality::of(&Scene::build(context, operator, page.diagram));
    }
    total
}

fn compare(models: &[PathBuf]) -> bool {
    let (mut authors, mut ours, mut spent) = (Quality::default(), Quality::default(), Duration::ZERO);
    for path in models {
        let mut model = load(std::slice::from_ref(path), &LoadOptions::default()).model;
        let catalog = Catalog::new(&model);
        model.units.iter_mut().for_each(|unit| open_text_unit(unit, &catalog, Style::Blocks));
        let is_text = path.extension().is_some_and(|extension| extension == "scade");
        for entry in model.operators().filter(|entry| is_text || !entry.operator.layout.placements.is_empty()) {
            let (context, mut operator) = (Context::new(&catalog, entry.package), entry.operator.clone());
            let before = measure(context, &operator);
            authors += before;
            let start = Instant::now();
            lay_out(context, &mut operator, Relayout::All);
            spent += start.elapsed();
            let quality = measure(context, &operator);
            if quality.faults() > 0 || !is_text && quality.crossings > before.crossings + 5 {
                println!("{} in {}: {} crossings before, {quality:?}", entry.path(), path.display(), before.crossings);
            }
            ours += quality;
        }
    }
    println!("authors: {authors:?}\nours:    {ours:?}\nlaid out in {spent:.2?}");
    ours.overlaps + ours.piercings + ours.shared_stretches == 0
        && (authors.wires == 0 || ours.crossings <= authors.crossings)
}

fn time(blocks: usize) {
    let catalog = Catalog::default();
    let context = Context::new(&catalog, Name::default());
    let mut operator = tangle(blocks);
    println!("{blocks} blocks, all connected:");
    timed("layout and routing", || lay_out(context, &mut operator, Relayout::All));
    let page = pages(&operator.definition)[0].diagram;
    let scene = timed("scene with its spatial index", || Scene::build(context, &operator, page));

    let block = scene.items()[scene.items().len() - blocks / 2].element;
    let moved = timed("moving a block", || move_by(context, &operator, page, &[block], pos(24.0, 16.0)));
    let moved = moved.into_iter().map(|(element, _)| element).collect();
    timed("scene of what moved", || Scene::build_some(context, &operator, page, &moved));
    println!("  {:?}", Quality::of(&scene));
}

fn timed<T>(what: &str, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    println!("  {what}: {:.2?}", start.elapsed());
    result
}

/// Reads, delays and additions. Each input comes from one of the forty blocks before, or for a delay from one after.
fn tangle(blocks: usize) -> Operator {
    let (mut random, mut ids) = (fastrand::Rng::with_seed(6), IdSource::seeded("tangle"));
    let mut scope = Scope::default();
    let mut wires = Vec::new();
    for index in 0..blocks {
        let near = index.saturating_sub(40)..index;
        let (value, sources) = match index % 20 {
            0 | 5 | 10 | 15 => (Expr::path(format!("x{index}")), vec![]),
            7 => (ExprKind::Pre(Box::new(Expr::hole())).into(), vec![(index + random.usize(1..20)).min(blocks - 1)]),
            _ => (
                ExprKind::Infix { op: InfixOp::Add, operands: vec![Expr::hole(); 2] }.into(),
                vec![random.usize(near), index - 1],
            ),
        };
        let kind = BlockKind::Equation(Equation { value, outputs: vec![Output::Wire(None)], as_text: false });
        scope.graph.add_node(Block { tag: Tag::new(ids.fresh()), kind, notes: Vec::new() });
        wires.extend(sources.into_iter().zip(0..).map(|(source, pin)| (source as u32, index as u32, pin)));
    }
    for (from, to, to_pin) in wires {
        scope.graph.add_edge(from.into(), to.into(), Wire { tag: Tag::new(ids.fresh()), from_pin: 0, to_pin });
    }
    let definition = Definition::bare(Tag::new(ids.fresh()), "Tangle".into(), Body::Graph(Box::new(scope)));
    Operator { definition: Arc::new(definition), layout: Arc::default() }
}

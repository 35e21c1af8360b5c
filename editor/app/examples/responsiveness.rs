//! Measures how quickly the editor answers, with no window: the time of a frame, up to its triangles, on a diagram
//! of 10,000 blocks; the memory and the frames of a simulation of a million cycles; whether an idle window draws; and
//! the time from an edit to fresh diagnostics on each model that is named.
//!
//! `cargo run --release -p syncline-app --example responsiveness -- [MODEL...]`

use std::error::Error;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, Pos2, RawInput, Rect, pos2, vec2};
use syncline_app::{Editor, Environment};
use syncline_driver::{ConvertOptions, Project};

/// Each equation is drawn as five blocks.
const EQUATIONS: usize = 2000;
const SAMPLES: usize = 40;
const CYCLES: u64 = 1_000_000;

/// A loop with a plant and an automaton. The editor watches its five outputs and the automaton.
const HEATER: &str = "
node Heater(goal: float64) returns (heat, error, sum, room: float64; count: int32)
let
  error = goal - room;
  sum = fby(sum; 1; 0.0) + error * 0.01;
  room = fby(room * 0.99 + heat * 0.01; 1; 15.0);
  count = 0 -> pre count + 1;
  automaton Burner
    initial state Off unless if error > 0.5 restart On; heat = 0.0;
    state On unless if error < -0.5 restart Off; heat = 30.0;
  returns heat;
tel";
const CENTRE: Pos2 = pos2(900.0, 450.0);

fn main() -> Result<(), Box<dyn Error>> {
    syncline_driver::start_workers();
    let folder = tempfile::tempdir()?;
    let large = large_model(folder.path())?;
    let (heater, scenario) = (folder.path().join("heater.scade"), folder.path().join("long.sss"));
    std::fs::write(&heater, HEATER)?;
    std::fs::write(&scenario, format!("SSM::set Heater/goal 20.0\nSSM::cycle {CYCLES}\n"))?;
    syncline_model::with_large_stack(|| {
        // First, since memory that an earlier measurement had freed would hide the growth.
        long_run(heater, &scenario);
        frames(large);
        std::env::args_os().skip(1).for_each(|model| edits(model.into()));
    });
    Ok(())
}

fn large_model(folder: &Path) -> Result<PathBuf, Box<dyn Error>> {
    let names: Vec<_> = (0..EQUATIONS).map(|index| format!("y{index}")).collect();
    let mut text = format!("node Large(a, b: int32) returns ({}: int32)\nlet\n", names.join(", "));
    for name in names {
        writeln!(text, "  {name} = fby(a + b; 1; 0);")?;
    }
    let (source, drawn) = (folder.join("large.scade"), folder.join("large.ron"));
    std::fs::write(&source, text + "tel\n")?;
    let mut project = Project::open(&[source], &Default::default());
    project.draw_text_files();
    let blocks: usize =
        project.model.operators().filter_map(|entry| Some(entry.operator.definition.graph()?.graph.node_count())).sum();
    assert!(blocks >= 10_000, "only {blocks} blocks");
    syncline_driver::convert(&project.model, &drawn, ConvertOptions::default())
        .map_err(|errors| format!("{errors:?}"))?;
    Ok(drawn)
}

/// Replays a long scenario at full speed, and then jumps about in it.
fn long_run(model: PathBuf, scenario: &Path) {
    println!("A simulation of {CYCLES} cycles, with 6 watches");
    let mut window = Window::open(model);
    window.command("Switch Between Diagram and Text");
    let before = resident_megabytes();
    window.command("Replay Scenario or Trace…");
    window.enter(&scenario.display().to_string());
    window.rest();
    let started = Instant::now();
    window.frame(key(Modifiers::ALT, Key::F5));
    let frames = window.rest();
    assert!(window.shows(&format!("cycle {CYCLES}")), "the run did not reach its end");
    println!("  {:<48} {:.2?}", "the whole run", started.elapsed());
    summarise("frames while it runs", frames);
    if let Some((before, after)) = before.zip(resident_megabytes()) {
        println!("  {:<48} {:.0} MB more, {after:.0} MB in all", "resident memory", after - before);
    }
    report("a step back, until its values show", |_| {
        window.frame(key(Modifiers::SHIFT, Key::F10)) + window.rest().into_iter().sum()
    });
    window.report_idling();
}

/// Only Linux tells it in a file.
fn resident_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?.split_whitespace().next()?;
    Some(kilobytes.parse::<f64>().ok()? * 1024.0 / 1e6)
}

fn frames(model: PathBuf) {
    println!("A diagram of 10,000 blocks, in a window of 1920 by 1080");
    let mut window = Window::open(model);
    window.report_idling();
    for step in 0..18 {
        report(&format!("panning, at {:>5.1} times the zoom that fits", 1.4_f32.powi(step)), |sample| {
            let by = vec2(if sample % 2 == 0 { 3.0 } else { -3.0 }, 0.0);
            let button = Event::PointerButton {
                pos: CENTRE,
                button: egui::PointerButton::Middle,
                pressed: true,
                modifiers: Modifiers::NONE,
            };
            window.frame(if sample == 0 { vec![button] } else { vec![Event::PointerMoved(CENTRE + by)] })
        });
        window.frame(vec![Event::Zoom(1.4)]);
    }
    report("zooming out", |_| window.frame(vec![Event::Zoom(0.87)]));
    window.frame(vec![Event::PointerButton {
        pos: CENTRE,
        button: egui::PointerButton::Middle,
        pressed: false,
        modifiers: Modifiers::NONE,
    }]);
    window.frame(key(Modifiers::COMMAND, Key::Num0));
    window.frame(key(Modifiers::COMMAND, Key::A));
    report("all in view and selected", |_| window.frame(Vec::new()));
    window.time_edits();
}

fn edits(model: PathBuf) {
    println!("{}", model.display());
    Window::open(model).time_edits();
}

fn report(what: &str, measure: impl FnMut(usize) -> Duration) {
    summarise(what, (0..SAMPLES).map(measure).collect());
}

fn summarise(what: &str, mut times: Vec<Duration>) {
    times.sort();
    let [median, worst] = [times.len() / 2, times.len() - 1].map(|rank| times[rank].as_secs_f64() * 1e3);
    println!("  {what:<48} median {median:>7.2} ms, worst {worst:>7.2} ms");
}

fn key(modifiers: Modifiers, key: Key) -> Vec<Event> {
    [true, false].map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers }).into()
}

struct Window {
    ctx: egui::Context,
    editor: Editor,
    opened: Instant,
    /// When the last frame asked to be followed by another.
    delay: Duration,
    shapes: Vec<egui::epaint::ClippedShape>,
}

impl Window {
    fn open(model: PathBuf) -> Self {
        let ctx = egui::Context::default();
        let mut window = Self {
            editor: Editor::new(&ctx, Environment::default()),
            ctx,
            opened: Instant::now(),
            delay: Duration::ZERO,
            shapes: Vec::new(),
        };
        window.editor.start_with(vec![model]);
        window.settle();
        for _ in 0..3 {
            window.frame(vec![Event::PointerMoved(CENTRE)]);
        }
        window
    }

    fn frame(&mut self, events: Vec<Event>) -> Duration {
        let started = Instant::now();
        let screen_rect = Some(Rect::from_min_size(Pos2::ZERO, vec2(1920.0, 1080.0)));
        let time = Some(self.opened.elapsed().as_secs_f64());
        let input = RawInput { screen_rect, time, events, ..RawInput::default() };
        let mut output = self.ctx.run_ui(input, |ui| self.editor.show(ui));
        output.textures_delta.clear();
        self.delay = output.viewport_output[&egui::ViewportId::ROOT].repaint_delay;
        self.shapes = output.shapes.iter().filter(|it| matches!(it.shape, egui::Shape::Text(_))).cloned().collect();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed()
    }

    fn shows(&self, wanted: &str) -> bool {
        self.shapes.iter().any(|it| matches!(&it.shape, egui::Shape::Text(text) if text.galley.text() == wanted))
    }

    fn enter(&mut self, text: &str) {
        self.rest();
        self.frame(vec![Event::Text(text.into())]);
        self.frame(key(Modifiers::NONE, Key::Enter));
        self.rest();
    }

    fn command(&mut self, label: &str) {
        self.frame(key(Modifiers::COMMAND, Key::P));
        self.enter(label);
    }

    /// Draws frames for as long as they are asked for at once, and gives their times.
    fn rest(&mut self) -> Vec<Duration> {
        let mut frames = vec![self.frame(Vec::new())];
        while self.delay.is_zero() || self.editor.is_busy() {
            frames.push(self.frame(Vec::new()));
        }
        frames
    }

    /// A window that asks for no frame sleeps until the next event, and so takes no CPU.
    fn report_idling(&mut self) {
        const SPAN: Duration = Duration::from_secs(3);
        self.rest();
        let (started, mut frames) = (Instant::now(), 0);
        while self.delay < SPAN.saturating_sub(started.elapsed()) {
            std::thread::sleep(self.delay);
            self.frame(Vec::new());
            frames += 1;
        }
        println!("  {:<48} {frames}", format!("frames in {SPAN:?} with no input"));
    }

    fn settle(&mut self) {
        while self.editor.is_busy() {
            std::thread::sleep(Duration::from_millis(1));
            self.frame(Vec::new());
        }
    }

    /// Types an expression on the root's diagram, and times it from Enter to the frame that shows its errors.
    fn time_edits(&mut self) {
        report("from an edit to its diagnostics", |_| {
            self.frame(vec![Event::Text("not _ and _".into())]);
            let started = Instant::now();
            self.frame(key(Modifiers::NONE, Key::Enter));
            assert!(self.editor.is_busy(), "the edit was not made");
            self.settle();
            let time = started.elapsed();
            self.frame(key(Modifiers::COMMAND, Key::Z));
            self.settle();
            time
        });
    }
}

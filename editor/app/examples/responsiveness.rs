//! Measures how quickly the editor answers, with no window: the time of a frame, up to its triangles, on a diagram
//! of 10,000 blocks, and the time from an edit to fresh diagnostics on each model that is named.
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
const CENTRE: Pos2 = pos2(900.0, 450.0);

fn main() -> Result<(), Box<dyn Error>> {
    syncline_driver::start_workers();
    let folder = tempfile::tempdir()?;
    let large = large_model(folder.path())?;
    syncline_model::with_large_stack(|| {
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
    println!("A diagram of {blocks} blocks, in a window of 1920 by 1080");
    syncline_driver::convert(&project.model, &drawn, ConvertOptions::default())
        .map_err(|errors| format!("{errors:?}"))?;
    Ok(drawn)
}

fn frames(model: PathBuf) {
    let mut window = Window::open(model);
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
    let mut times: Vec<_> = (0..SAMPLES).map(measure).map(|time| time.as_secs_f64() * 1e3).collect();
    times.sort_by(f64::total_cmp);
    println!("  {what:<48} median {:>7.2} ms, worst {:>7.2} ms", times[SAMPLES / 2], times[SAMPLES - 1]);
}

fn key(modifiers: Modifiers, key: Key) -> Vec<Event> {
    [true, false].map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers }).into()
}

struct Window {
    ctx: egui::Context,
    editor: Editor,
}

impl Window {
    fn open(model: PathBuf) -> Self {
        let ctx = egui::Context::default();
        let mut window = Self { editor: Editor::new(&ctx, Environment::default()), ctx };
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
        let mut output =
            self.ctx.run_ui(RawInput { screen_rect, events, ..RawInput::default() }, |ui| self.editor.show(ui));
        output.textures_delta.clear();
        std::hint::black_box(self.ctx.tessellate(output.shapes, output.pixels_per_point));
        started.elapsed()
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

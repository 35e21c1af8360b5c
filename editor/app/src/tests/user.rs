//! A person at the editor, for tests.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Vec2, vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable, by};
use syncline_diagram::{Bounds, Item, ItemKind, Pos};
use syncline_model::convert::{Libraries, export_text, to_core};
use syncline_model::edit::{self, Field};
use syncline_model::{Place, storage};

use crate::session::Session;
use crate::workspace::Workspace;
use crate::{Editor, Environment};

pub struct User {
    pub harness: Harness<'static, Option<Editor>>,
    pub folder: tempfile::TempDir,
    /// What the editor last put on the clipboard.
    pub clipboard: String,
}

impl User {
    /// At the start page.
    pub fn new() -> Self {
        Self::in_folder(tempfile::tempdir().unwrap())
    }

    fn in_folder(folder: tempfile::TempDir) -> Self {
        let environment = Environment { data_folder: Some(folder.path().join("data")), ..Environment::default() };
        let frame = move |ui: &mut egui::Ui, editor: &mut Option<Editor>| match editor {
            Some(editor) => {
                editor.guard_closing(ui);
                editor.show(ui);
            }
            None => *editor = Some(Editor::new(ui.ctx(), environment.clone())),
        };
        let builder = Harness::builder().with_size([1600.0, 1000.0]).with_step_dt(0.02).with_max_steps(100);
        let mut user = Self { harness: builder.build_ui_state(frame, None), folder, clipboard: String::new() };
        user.settle();
        user
    }

    /// At the start page of the next editor, once this one has had the time to keep its edits and has died.
    pub fn after_a_crash(mut self) -> Self {
        self.wait(1.2);
        drop(self.harness);
        Self::in_folder(self.folder)
    }

    /// In front of an empty operator.
    pub fn with_new_model() -> Self {
        let mut user = Self::new();
        user.click("New Model");
        user
    }

    /// With `text` opened as the file `model.scade`.
    pub fn with_text(text: &str) -> Self {
        let mut user = Self::new();
        std::fs::write(user.path("model.scade"), text).unwrap();
        user.open("model.scade");
        user
    }

    /// The same, with its root turned into a diagram.
    pub fn with_diagram(text: &str) -> Self {
        let mut user = Self::with_text(text);
        user.command("Switch Between Diagram and Text");
        user
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn open(&mut self, name: &str) {
        self.ctrl(Key::O);
        self.answer_file(name);
    }

    pub fn save_as(&mut self, name: &str) {
        self.keys(Modifiers::COMMAND | Modifiers::SHIFT, Key::S);
        self.answer_file(name);
    }

    pub fn answer_file(&mut self, name: &str) {
        self.enter(&self.path(name).display().to_string());
    }

    pub fn editor(&self) -> &Editor {
        self.harness.state().as_ref().unwrap()
    }

    pub fn editor_mut(&mut self) -> &mut Editor {
        self.harness.state_mut().as_mut().unwrap()
    }

    pub fn session(&self) -> &Session {
        self.editor().session.as_ref().expect("no model is open")
    }

    pub fn workspace(&self) -> &Workspace {
        &self.session().workspace
    }

    pub fn session_mut(&mut self) -> &mut Session {
        self.editor_mut().session.as_mut().expect("no model is open")
    }

    pub fn workspace_mut(&mut self) -> &mut Workspace {
        &mut self.session_mut().workspace
    }

    fn step(&mut self) {
        self.harness.step();
        for command in &self.harness.output().platform_output.commands {
            if let egui::OutputCommand::CopyText(text) = command {
                self.clipboard.clone_from(text);
            }
        }
    }

    /// Runs frames until the work in the background is done.
    pub fn settle(&mut self) {
        let (started, mut quiet_frames) = (Instant::now(), 0);
        while quiet_frames < 3 {
            self.step();
            quiet_frames += 1;
            if self.editor().is_busy() {
                assert!(started.elapsed() < Duration::from_secs(120), "the editor stays busy");
                std::thread::sleep(Duration::from_millis(3));
                quiet_frames = 0;
            }
        }
        self.harness.check_accessibility();
    }

    /// Lets the editor's clock run.
    pub fn wait(&mut self, seconds: f32) {
        (0..(seconds / 0.02) as usize).for_each(|_| self.step());
        self.settle();
    }

    pub fn send(&mut self, event: Event) {
        self.harness.input_mut().events.push(event);
        self.step();
    }

    pub fn keys(&mut self, modifiers: Modifiers, key: Key) {
        self.send(Event::ModifiersChanged(modifiers));
        for pressed in [true, false] {
            self.send(Event::Key { key, physical_key: None, pressed, repeat: false, modifiers });
        }
        self.send(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    pub fn press(&mut self, key: Key) {
        self.keys(Modifiers::NONE, key);
    }

    pub fn ctrl(&mut self, key: Key) {
        self.keys(Modifiers::COMMAND, key);
    }

    pub fn write(&mut self, text: &str) {
        self.send(Event::Text(text.into()));
        self.settle();
    }

    /// Types a line.
    pub fn enter(&mut self, text: &str) {
        self.write(text);
        self.press(Key::Enter);
    }

    /// Runs a command, or goes to a name, through the palette.
    pub fn command(&mut self, label: &str) {
        self.ctrl(Key::P);
        self.write(label);
        assert!(self.sees(label), "the palette does not offer {label}");
        self.press(Key::Enter);
    }

    pub fn sees(&self, label: &str) -> bool {
        self.harness.query_all_by_label_contains(label).next().is_some()
    }

    #[track_caller]
    pub fn assert_sees(&self, text: &str) {
        let labels = self.labels();
        assert!(labels.iter().any(|label| label.contains(text)), "no `{text}` among {labels:?}");
    }

    /// The box of the control with this name that was drawn last, and so on top.
    pub fn rect(&self, label: &str) -> egui::Rect {
        let found = self.harness.query_all(by().label(label)).next_back();
        found.unwrap_or_else(|| panic!("no `{label}` among {:?}", self.labels())).rect()
    }

    pub fn find(&self, label: &str) -> Pos2 {
        self.rect(label).center()
    }

    /// Of several controls with one name, the one in the project tree comes first.
    pub fn find_first(&self, label: &str) -> Pos2 {
        self.harness.get_all_by_label(label).next().unwrap().rect().center()
    }

    /// Each stretch of code that is painted as selected, with where its line is.
    pub fn marked_shapes(&self) -> Vec<(String, Pos2)> {
        let mut marked = Vec::new();
        for clipped in &self.harness.output().shapes {
            let egui::Shape::Text(egui::epaint::TextShape { galley, pos, .. }) = &clipped.shape else { continue };
            let sections = galley.job.sections.iter().filter(|section| section.format.background.a() > 0);
            let text: String =
                sections.map(|section| &galley.text()[section.byte_range.start.0..section.byte_range.end.0]).collect();
            marked.extend((!text.is_empty()).then_some((text, *pos)));
        }
        marked
    }

    pub fn labels(&self) -> Vec<String> {
        let text = |node: egui_kittest::Node| node.accesskit_node().label().or_else(|| node.value());
        self.harness
            .root()
            .children_recursive()
            .filter(|node| node.accesskit_node().role() != egui::Role::TextRun)
            .filter_map(text)
            .collect()
    }

    pub fn click(&mut self, label: &str) {
        self.click_at(self.find(label));
    }

    /// Replaces the text of a field.
    pub fn fill(&mut self, label: &str, text: &str) {
        self.click(label);
        self.ctrl(Key::A);
        self.enter(text);
    }

    pub fn point(&mut self, at: Pos2) {
        self.send(Event::PointerMoved(at));
    }

    pub fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        let modifiers = self.harness.ctx.input(|input| input.modifiers);
        self.send(Event::PointerButton { pos, button, pressed, modifiers });
    }

    pub fn click_with(&mut self, at: Pos2, button: PointerButton) {
        self.point(at);
        self.button(at, button, true);
        self.button(at, button, false);
        self.settle();
    }

    pub fn click_at(&mut self, at: Pos2) {
        self.click_with(at, PointerButton::Primary);
    }

    pub fn double_click_at(&mut self, at: Pos2) {
        self.wait(0.5);
        self.point(at);
        for pressed in [true, false, true, false] {
            self.button(at, PointerButton::Primary, pressed);
        }
        self.settle();
    }

    /// Presses at the first point and moves through the others, but does not release.
    pub fn hold(&mut self, path: &[Pos2]) {
        self.point(path[0]);
        self.button(path[0], PointerButton::Primary, true);
        for leg in path.windows(2) {
            [0.3, 0.7, 1.0].into_iter().for_each(|share| self.point(leg[0].lerp(leg[1], share)));
        }
    }

    pub fn drag(&mut self, from: Pos2, to: Pos2) {
        self.hold(&[from, to]);
        self.button(to, PointerButton::Primary, false);
        self.settle();
    }

    /// Types a line on the canvas.
    pub fn insert(&mut self, at: Pos2, text: &str) {
        self.point(at);
        self.enter(text);
    }

    /// A point of the canvas, from its top left corner.
    pub fn canvas(&self, x: f32, y: f32) -> Pos2 {
        self.session().canvas.view().unwrap().rect.min + vec2(x, y)
    }

    pub fn on_screen(&self, at: Pos) -> Pos2 {
        self.session().canvas.view().unwrap().on_screen(at)
    }

    pub fn items(&self, is_wanted: impl Fn(ItemKind) -> bool) -> Vec<Item> {
        self.workspace().sheet().unwrap().scene.items().iter().filter(|item| is_wanted(item.kind)).cloned().collect()
    }

    pub fn wires(&self) -> Vec<Item> {
        self.items(|kind| matches!(kind, ItemKind::Wire { .. }))
    }

    /// The item on the page whose value, name or guard is `text`.
    pub fn item(&self, text: &str) -> Item {
        let sheet = self.workspace().sheet().unwrap();
        let texts = |item: &Item| {
            let element = sheet.element(item.element).unwrap();
            [Field::Value, Field::Name, Field::Guard].into_iter().filter_map(move |field| edit::text_of(element, field))
        };
        let found = sheet.scene.items().iter().find(|item| texts(item).any(|found| found == text));
        found
            .unwrap_or_else(|| {
                panic!("no `{text}` among {:?}", sheet.scene.items().iter().flat_map(texts).collect::<Vec<_>>())
            })
            .clone()
    }

    pub fn body(&self, text: &str) -> Bounds {
        self.item(text).body
    }

    /// Where an item can be picked up: its middle, or the title band of a container.
    pub fn grip(&self, text: &str) -> Pos2 {
        let item = self.item(text);
        match item.path.len() {
            0 if item.kind.is_container() => self.on_screen(item.body.at(0.75, 0.0)) + vec2(0.0, 13.0),
            0 => self.on_screen(item.body.centre()),
            length => self.on_screen(item.path[(length - 1) / 2].lerp(item.path[length / 2], 0.5)),
        }
    }

    pub fn select(&mut self, text: &str) {
        self.wait(0.5);
        self.click_at(self.grip(text));
        assert_eq!(self.workspace().selected(), Some(self.item(text).element), "`{text}` was not selected");
    }

    pub fn move_by(&mut self, text: &str, delta: Vec2) {
        self.drag(self.grip(text), self.grip(text) + delta);
    }

    pub fn input(&self, text: &str, pin: u16) -> Pos2 {
        self.pin(Place::Input { block: self.item(text).element, pin })
    }

    pub fn output(&self, text: &str) -> Pos2 {
        self.pin(Place::Output { block: self.item(text).element, pin: 0 })
    }

    fn pin(&self, place: Place) -> Pos2 {
        self.on_screen(self.workspace().sheet().unwrap().scene.pin(place).unwrap().position)
    }

    /// The model as Scade, on one line.
    pub fn scade(&self) -> String {
        let workspace = self.workspace();
        let text = export_text(&to_core(&workspace.model()), &workspace.catalog(), Libraries::Omit);
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn assert_says(&self, text: &str) {
        assert!(self.scade().contains(text), "`{text}` is not in: {}\n{:?}", self.scade(), self.labels().last());
    }

    /// The model as it would be saved.
    pub fn stored(&self) -> String {
        storage::write(&self.workspace().model(), &self.path("model.ron"))
    }

    pub fn errors(&self) -> Vec<String> {
        let analysis = self.workspace().analysis().unwrap();
        analysis.problems.iter().filter(|it| it.diagnostic.is_error()).map(|it| it.diagnostic.message.clone()).collect()
    }

    pub fn shown_operator(&self) -> &str {
        self.workspace().operator().unwrap().definition.name.as_str()
    }
}

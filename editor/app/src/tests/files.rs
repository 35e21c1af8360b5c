//! Opening, saving, and not losing work.

use std::fs;
use std::path::{Path, PathBuf};

use egui::Key;

use super::User;

/// A saved model `model.ron`, with the equation `y = x + 1`.
fn with_saved_model() -> User {
    let mut user = User::with_new_model();
    user.insert(user.canvas(100.0, 100.0), "y = x + 1");
    user.ctrl(Key::S);
    user.answer_file("model.ron");
    user
}

fn read(user: &User, name: &str) -> String {
    fs::read_to_string(user.path(name)).unwrap()
}

#[test]
fn delete_all_then_undo_saves_the_same_bytes() {
    let mut user = with_saved_model();
    let saved = read(&user, "model.ron");
    user.ctrl(Key::A);
    user.press(Key::Delete);
    user.ctrl(Key::S);
    assert_ne!(read(&user, "model.ron"), saved);
    user.ctrl(Key::Z);
    user.ctrl(Key::S);
    assert_eq!(read(&user, "model.ron"), saved);
}

#[test]
fn a_save_takes_in_the_field_that_is_being_typed_in() {
    let mut user = with_saved_model();
    user.press(Key::Escape);
    user.click("Name");
    user.ctrl(Key::A);
    user.write("Renamed");
    user.ctrl(Key::S);
    assert!(read(&user, "model.ron").contains("Renamed"));
}

#[test]
fn every_format_is_exported_and_opened_again() {
    let mut user = with_saved_model();
    for name in ["a.scade", "b.xscade", "c.etp", "d.ron"] {
        user.command("Export…");
        user.answer_file(name);
        user.open(name);
        assert_eq!(user.workspace().document.name(), name);
        user.assert_says("x + 1");
    }
    user.open("model.ron");
    user.command("Export Picture…");
    user.answer_file("page.svg");
    assert!(read(&user, "page.svg").contains("<svg"));
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_file_opens_and_a_broken_one_leaves_the_model_alone() {
    let mut user = with_saved_model();
    for (name, text, shown) in
        [("bad.ron", "(((", "Main"), ("good.scade", "node Dropped() returns (y: bool) y = true;", "Dropped")]
    {
        fs::write(user.path(name), text).unwrap();
        let file = std::sync::Arc::new(Dropped(user.path(name)));
        user.harness.input_mut().dropped_files.push(file);
        user.settle();
        assert_eq!(user.shown_operator(), shown);
        assert!(user.sees(name));
    }
}

#[test]
fn closing_with_unsaved_edits_asks_first() {
    let mut user = with_saved_model();
    user.insert(user.canvas(100.0, 300.0), "z = x * 2");
    user.command("Close Model");
    user.click("Cancel");
    user.assert_says("z = x * 2");
    user.command("Close Model");
    user.click("Save");
    assert!(user.editor().session.is_none());
    user.click("model.ron");
    user.assert_says("z = x * 2");
}

#[test]
fn closing_the_window_or_dropping_a_file_asks_about_what_is_being_typed() {
    let close = |user: &mut User| {
        let viewport = user.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
        viewport.events.push(egui::ViewportEvent::Close);
    };
    let drop_file = |user: &mut User| {
        let file = std::sync::Arc::new(Dropped(user.path("model.ron")));
        user.harness.input_mut().dropped_files.push(file);
    };
    for leave in [close, drop_file] {
        let mut user = with_saved_model();
        user.press(Key::Escape);
        user.click("Name");
        user.ctrl(Key::A);
        user.write("Renamed");
        leave(&mut user);
        user.settle();
        user.click("Save");
        assert!(read(&user, "model.ron").contains("Renamed"));
    }
}

#[test]
fn closing_asks_before_settings_are_left_out_of_a_file_that_keeps_none() {
    for name in ["model.scade", "model.xscade"] {
        let mut user = User::with_text("node Main(x: int32) returns (y: int32) y = x + 1;");
        user.command("Export…");
        user.answer_file("model.xscade");
        user.open(name);
        assert_eq!(user.workspace().document.unkept(), None);
        user.command("Set as Root");
        fs::write(user.path(name), read(&user, name) + "\n").unwrap();
        user.command("Close Model");
        user.click("Save");
        user.click("Overwrite");
        user.assert_sees("keeps no settings");
        user.click("Save Without Them");
        assert!(user.editor().session.is_none());
    }
}

#[test]
fn closing_asks_about_what_an_earlier_save_left_out() {
    let mut user = User::with_text("node Main(x: int32) returns (y: int32) y = x + 1;");
    user.ctrl(Key::S);
    user.command("Close Model");
    assert!(user.editor().session.is_none());

    user.open("model.scade");
    user.command("Set as Root");
    user.ctrl(Key::S);
    user.command("Close Model");
    user.assert_sees("in no file");
    user.click("Save As…");
    user.answer_file("model.ron");
    assert!(user.editor().session.is_none());
    user.open("model.ron");
    assert!(user.workspace().model().settings.root.is_some());
}

#[test]
fn restored_edits_do_not_overwrite_a_newer_file_unasked() {
    let mut user = with_saved_model();
    user.insert(user.canvas(100.0, 300.0), "z = x * 2");
    let mut user = user.after_a_crash();
    let newer = read(&user, "model.ron") + "\n";
    fs::write(user.path("model.ron"), &newer).unwrap();
    user.click("Restore");
    // The warning outlives a second crash.
    let mut user = user.after_a_crash();
    user.click("Restore");
    user.assert_sees("has changed on disk");
    user.ctrl(Key::S);
    assert_eq!(read(&user, "model.ron"), newer);
    user.click("Overwrite");
    assert_ne!(read(&user, "model.ron"), newer);
}

#[test]
fn refused_text_stays_in_its_field_on_the_canvas() {
    let mut user = with_saved_model();
    user.double_click_at(user.grip("y"));
    user.enter("speed +");
    user.click_at(user.canvas(600.0, 500.0));
    assert!(user.sees("Text in place"));
    user.press(Key::Backspace);
    user.press(Key::Enter);
    user.assert_says("speed = x + 1");
}

#[test]
fn a_failed_save_says_so_and_keeps_the_edits() {
    let mut user = with_saved_model();
    user.insert(user.canvas(100.0, 300.0), "z = x * 2");
    user.save_as("model.ron/inside.ron");
    assert!(user.sees("Not saved"));
    assert!(user.workspace().document.has_unsaved_edits());
    user.ctrl(Key::S);
    assert!(!user.sees("Not saved") && read(&user, "model.ron").contains("* 2"));
}

#[test]
fn a_file_changed_on_disk_is_noticed_and_not_overwritten_unasked() {
    let mut user = with_saved_model();
    let theirs = read(&user, "model.ron").replace("Main", "Theirs");
    fs::write(user.path("model.ron"), &theirs).unwrap();
    user.ctrl(Key::S);
    user.click("Cancel");
    assert_eq!(read(&user, "model.ron"), theirs);
    user.wait(2.1);
    user.click("Reload");
    assert_eq!(user.shown_operator(), "Theirs");
}

#[test]
fn a_change_on_disk_is_noticed_on_coming_back_to_the_window() {
    let mut user = with_saved_model();
    fs::write(user.path("model.ron"), read(&user, "model.ron").replace("Main", "Theirs")).unwrap();
    user.send(egui::Event::WindowFocused(true));
    user.settle();
    assert!(user.sees("has changed on disk"));
}

#[test]
fn a_project_saved_beside_another_asks_before_it_replaces_their_files() {
    let mut user = with_saved_model();
    user.save_as("first.etp");
    user.open("first.etp");
    let mut names =
        fs::read_dir(user.folder.path()).unwrap().map(|file| file.unwrap().file_name().display().to_string());
    let shared = names.find(|name| name.ends_with(".xscade")).unwrap();
    let theirs = read(&user, &shared);
    user.insert(user.canvas(100.0, 500.0), "z = x * 2");
    user.save_as("second.etp");
    assert!(user.sees(&shared), "{:?}", user.labels());
    user.click("Cancel");
    assert_eq!((read(&user, &shared), user.path("second.etp").exists()), (theirs.clone(), false));

    user.save_as("second.etp");
    user.click("Replace Them");
    assert_ne!(read(&user, &shared), theirs);
    assert!(!user.workspace().document.has_unsaved_edits());
}

#[test]
fn closing_a_text_file_asks_before_its_drawings_are_lost() {
    let mut user = User::with_diagram("node Main(x: int32) returns (y: int32) y = x + 1;");
    user.command("Close Model");
    user.click("Save");
    user.click("Save As…");
    user.answer_file("drawn.ron");
    assert!(user.editor().session.is_none());
    user.open("drawn.ron");
    assert_eq!(user.wires().len(), 2);
}

#[test]
fn files_opened_as_one_are_reloaded_together_and_saved_under_a_new_name() {
    let mut user = User::new();
    let texts = [("a.scade", "node Main() returns (y: int32) y = K;"), ("b.scade", "const K: int32 = 1;")];
    texts.iter().for_each(|(name, text)| fs::write(user.path(name), text).unwrap());
    let paths = texts.map(|(name, _)| user.path(name)).to_vec();
    user.editor_mut().start_with(paths);
    user.settle();
    fs::write(user.path("b.scade"), "const K: int32 = 22;").unwrap();
    user.wait(2.1);
    user.click("Reload");
    user.assert_says("K: int32 = 22");
    user.ctrl(Key::S);
    user.answer_file("both.ron");
    assert!(read(&user, "both.ron").contains("22"));
    assert_eq!(read(&user, "a.scade"), texts[0].1);
}

#[test]
fn unsaved_edits_are_offered_back_after_a_crash() {
    let mut user = with_saved_model();
    user.insert(user.canvas(100.0, 300.0), "z = x * 2");
    let edited = user.stored();

    let mut user = user.after_a_crash();
    user.click("Restore");
    assert_eq!(user.stored(), edited);
    user.ctrl(Key::S);
    assert_eq!(read(&user, "model.ron"), edited);
    assert_eq!(fs::read_dir(user.path("data/recovery")).unwrap().count(), 0);
}

#[test]
fn edits_that_are_restored_to_a_project_are_saved_in_its_files() {
    let mut user = with_saved_model();
    user.save_as("project.etp");
    user.open("project.etp");
    user.insert(user.canvas(100.0, 500.0), "z = x * 2");

    let mut user = user.after_a_crash();
    user.click("Restore");
    user.ctrl(Key::S);
    assert!(!user.workspace().document.has_unsaved_edits(), "{:?}", user.labels());
    user.open("project.etp");
    user.assert_says("* 2");
    assert_eq!(user.errors(), [""; 0]);
}

#[test]
fn another_model_is_added_as_a_library() {
    let mut user = User::with_text("function Half(x: int32) returns (y: int32) y = x / 2;");
    user.save_as("library.ron");
    user.ctrl(Key::N);
    user.command("Add Library…");
    user.answer_file("library.ron");
    user.insert(user.canvas(100.0, 100.0), "y = Half(x)");
    user.save_as("model.ron");
    user.open("model.ron");
    assert_eq!(user.errors(), [""; 0]);
    assert!(!read(&user, "model.ron").contains(&user.folder.path().display().to_string()));
}

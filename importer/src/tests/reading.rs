use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use syncline_model::Place;
use syncline_model::ast::{Dialect, Note};
use syncline_model::decode::{Encoding, Form, LineEnds};
use syncline_model::graph::{BlockKind, DiagramKind, Geometry, Output, Rotation};
use syncline_model::syntax::stored;

use super::*;
use crate::{Progress, Purpose, add_bundled};

fn library_names(model: &Model) -> Vec<&str> {
    model.libraries.iter().map(|library| library.name.as_str()).collect()
}

#[test]
fn a_project_is_followed_through_windows_paths_in_any_case() {
    let loaded = Folder::pump().load(PROJECT);
    assert_eq!(messages(&loaded), [""; 0]);
    let files: Vec<_> = loaded.files.iter().map(|file| name_of(&file.path)).collect();
    assert_eq!(files, ["Pump.etp", "Pump.xscade", "steps.scade", "Main.xscade", "Main.ann"]);
    assert_eq!(loaded.model.settings.root.unwrap(), "Pump::Main", "the first root that exists");
    assert_eq!(library_names(&loaded.model), ["libmath"]);
    let text = as_text(&loaded.model);
    for part in ["next = fby(level + STEP; 1; 0);", "peak = math::Abs(level);", "if start resume On", "#hidden start"] {
        assert!(text.contains(part), "{part} is not in\n{text}");
    }
}

#[test]
fn edges_become_wires_and_take_their_variables() {
    let model = Folder::pump().load(PROJECT).model;
    let scope = main_operator(&model).definition.graph().unwrap();
    let equations = scope.graph.node_weights().filter_map(|block| block.equation());
    let values: Vec<_> = equations.map(|it| (stored(&it.value), it.as_text)).collect();
    let expected = [
        ("level", false),
        ("STEP", true),
        ("_ #1 + _", false),
        ("fby(_; 1; 0)", false),
        ("_", false),
        ("math::Abs(level)", true),
    ];
    assert_eq!(values, expected.map(|(value, as_text)| (value.to_owned(), as_text)));
    assert_eq!((scope.graph.edge_count(), scope.locals.len()), (4, 0));
    let Element::Block(sum) = element(&model, "/add") else { panic!() };
    assert!(matches!(sum.outputs(), [Output::Wire(Some(it))] if it.item.name.name == "_L3" && it.item.is_wire));
    assert!(matches!(&scope.diagrams[1].kind, DiagramKind::Text { blocks } if *blocks == [id(&model, "/peak")]));
}

#[test]
fn an_edge_whose_target_names_something_else_is_no_wire() {
    let folder = Folder::pump();
    folder.replace(MAIN, "<ConstVarRef name=\"_L2\"/>", "<ConstVarRef name=\"peak\"/>");
    let loaded = folder.load(PROJECT);
    assert!(as_text(&loaded.model).contains("level + peak"));
    assert_eq!(folder.save(&loaded), [""; 0]);
}

#[test]
fn layout_notes_and_lines_are_read() {
    let folder = Folder::pump();
    let model = folder.load(PROJECT).model;
    let Operator { definition, layout } = main_operator(&model);
    let geometry = |oid| &layout.placements[&id(&model, oid)].geometry;
    assert!(
        matches!(geometry("/add"), Geometry::Block { bounds, rotation: Rotation::Quarter, .. } if bounds.x == 3000)
    );
    assert!(matches!(geometry("/delay"), Geometry::Block { mirrored: true, .. }));
    let comment = Note::Comment("Raises the level.\nOne step a cycle.".into());
    assert_eq!(definition.notes, [comment, Note::Pragma("kcg expand".into())]);
    let line = line_with(&folder.read(MAIN), "<StateMachine") as u32;
    assert!(matches!(element(&model, "/sm").tag().read_at, Place::Line { line: found, .. } if found == line));

    let Element::Block(note) = element(&model, "Graphical_1") else { panic!() };
    assert!(matches!(&note.kind, BlockKind::Note(text) if text == "The \"sum\""));
    assert!(matches!(geometry("Graphical_1"), Geometry::Block { bounds, .. } if (bounds.x, bounds.y) == (3254, 492)));
}

#[test]
fn ids_are_unique_where_oids_are_not_and_the_same_on_every_load() {
    let folder = Folder::pump();
    folder.replace(MAIN, "!ed/_L1", "!ed/_L2");
    folder.replace(MAIN, "!ed/_L3", "!ed/low");
    let ids = || {
        let (model, mut ids) = (folder.load(PROJECT).model, Vec::new());
        for declaration in model.units[0].declarations() {
            Element::Declaration(declaration).visit(&mut |element, _| ids.push(element.tag().id));
        }
        ids
    };
    assert_eq!(ids(), ids());
    assert_eq!(ids().iter().collect::<BTreeSet<_>>().len(), ids().len());
}

#[test]
fn every_encoding_and_line_end_reads_the_same_and_is_left_alone() {
    let expected = as_text(&Folder::pump().load(PROJECT).model).replace("Raises", "Élève");
    for (encoding, byte_order_mark, line_ends) in [
        (Encoding::Utf8, true, LineEnds::CrLf),
        (Encoding::Utf16Le, true, LineEnds::CrLf),
        (Encoding::Utf16Be, false, LineEnds::Lf),
        (Encoding::Windows1252, false, LineEnds::Cr),
    ] {
        let (folder, form) = (Folder::pump(), Form { encoding, byte_order_mark, line_ends });
        PUMP.iter().for_each(|(name, text)| folder.write(name, form.encode(&text.replace("Raises", "Élève")).unwrap()));
        let loaded = folder.load(PROJECT);
        assert_eq!(as_text(&loaded.model), expected, "{form:?}");
        assert_eq!(folder.save(&loaded), [""; 0], "{form:?}");
    }
}

#[test]
fn namespaces_count_and_prefixes_do_not() {
    let folder = Folder::pump();
    let expected = as_text(&folder.load(PROJECT).model);
    folder.write(MAIN, folder.read(MAIN).replace("ed:", "e:").replace("xmlns:ed", "xmlns:e"));
    assert_eq!(as_text(&folder.load(PROJECT).model), expected);
    folder.replace(PACKAGE, "ns/scade/6", "ns/scade/4");
    assert_eq!(folder.load(PROJECT).model.units[0].dialect, Dialect::Legacy);
}

#[test]
fn a_library_that_is_reached_twice_is_read_once() {
    let folder = Folder::with(&[
        ("app/app.etp", &project(&["..\\one\\one.etp", "..\\two\\..\\TWO\\two.etp", "..\\panel.etp"])),
        ("one/one.etp", &project(&["../two/two.etp"])),
        ("two/two.etp", &project(&["two.scade"])),
        ("two/two.scade", "const TWO: int8 = 2;"),
        ("panel.etp", "<Project><props><Prop name=\"@STUDIO:PRODUCT\"><value>DISPLAY</value></Prop></props></Project>"),
    ]);
    let loaded = folder.load("app/app.etp");
    assert_eq!(messages(&loaded), [""; 0]);
    assert_eq!((loaded.model.units.len(), loaded.model.all_units().count(), loaded.model.references.len()), (0, 1, 3));
    assert_eq!(messages(&folder.load("panel.etp")), ["E0002 panel.etp:1"]);
}

#[test]
fn standard_libraries_come_when_they_are_named() {
    let folder = Folder::with(&[
        ("uses.scade", "open digital; const A: int8 = math :: Abs(1); -- linear"),
        ("legacy.scade", "const A: int = math::Abs(1);"),
        ("declares.scade", "package math const A: int8 = math::A; end;"),
        ("lists.etp", &project(&["C:\\Program Files\\SCADE\\libraries\\libverif\\libverif.etp"])),
    ]);
    assert_eq!(library_names(&folder.load("uses.scade").model), ["libmath", "libdigital"]);
    assert_eq!(folder.load("legacy.scade").model.libraries[0].units[0].dialect, Dialect::Legacy);
    assert_eq!(library_names(&folder.load("lists.etp").model), ["libverif"]);
    let to_check = LoadOptions { purpose: Purpose::Check, ..LoadOptions::default() };
    assert_eq!(library_names(&load(&[folder.path("lists.etp")], &to_check).model), [""; 0]);

    let mut model = folder.load("declares.scade").model;
    assert_eq!(library_names(&model), [""; 0]);
    add_bundled(&mut model);
    add_bundled(&mut model);
    let catalog = Catalog::new(&model);
    assert_eq!(model.libraries.len(), 6);
    assert!(catalog.resolve("".into(), "math::Abs".into()).is_none(), "the model's own package hides the bundled one");
}

#[test]
fn the_home_of_scade_replaces_the_bundled_libraries() {
    let folder = Folder::pump();
    folder.write("home/Libraries/SC65/libmath/libmath.etp", project(&["math.scade"]));
    folder.write("home/Libraries/SC65/libmath/math.scade", "package math end;");
    let seen = Arc::new(Mutex::new(Vec::new()));
    let log = Arc::clone(&seen);
    let progress = Arc::new(move |progress| log.lock().unwrap().push(progress));
    let options =
        LoadOptions { scade_home: Some(folder.path("home")), progress: Some(progress), purpose: Purpose::Check };
    let loaded = load(&[folder.path(PROJECT)], &options);
    assert!(matches!(&loaded.model.libraries[..], [library] if !library.bundled));
    assert_eq!(seen.lock().unwrap().last(), Some(&Progress { done: 4, total: 4 }));
}

#[test]
fn several_paths_are_one_program_with_ids_apart() {
    let folder = Folder::pump();
    write_all(&export_ron(&folder.load(MAIN).model, &folder.path("a.RON")).unwrap()).unwrap();
    folder.write("b.ron", folder.read("a.RON").replace("name: \"Main\"", "name: \"Other\""));
    let paths = ["a.ron", "b.ron", "pump/steps.scade", "b.ron"].map(|name| folder.path(name));
    let loaded = load(&paths, &LoadOptions::default());
    assert_eq!((messages(&loaded), loaded.model.units.len()), (vec![], 3));
    let ids: BTreeSet<_> = loaded.model.operators().map(|entry| entry.operator.definition.tag.id).collect();
    assert_eq!(ids.len(), 2);
}

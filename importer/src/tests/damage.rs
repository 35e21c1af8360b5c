use syncline_model::storage::{self, Provenance};
use syncline_model::{FileId, MAX_NESTING, with_large_stack};

use super::*;

#[test]
fn a_missing_file_is_reported_once_with_its_line_and_stays_referred_to() {
    let folder = Folder::pump();
    folder.replace(PROJECT, "$(SCADE)\\libraries\\SC65\\libmath\\libmath.etp", "..\\gone\\gone.etp");
    folder.replace(PROJECT, "steps.scade", "stairs.scade");
    fs::remove_file(folder.path(MAIN)).unwrap();
    let loaded = folder.load(PROJECT);
    let (project, package) = (folder.read(PROJECT), folder.read(PACKAGE));
    let expected = [
        format!("E0003 Pump.etp:{}", line_with(&project, "stairs")),
        format!("E0004 Pump.etp:{}", line_with(&project, "gone.etp")),
        format!("E0003 Pump.xscade:{}", line_with(&package, "href")),
    ];
    assert_eq!(messages(&loaded), expected);
    assert!(!loaded.damaged && as_text(&loaded.model).contains("Range"));
    assert_eq!(folder.save(&loaded), [""; 0]);

    folder.copy_through_ron(PROJECT, "far/away/Pump.etp");
    assert_same_tree(&package, &folder.read("far/away/Pump.xscade"));
    assert_eq!(folder.read("far/away/Pump.etp"), project.replace("..\\gone", "..\\..\\gone"));
}

#[test]
fn no_start_of_a_file_passes_as_whole() {
    let folder = Folder::pump();
    write_all(&export_ron(&folder.load(PROJECT).model, &folder.path("pump.ron")).unwrap()).unwrap();
    for name in [MAIN, PROJECT, "pump.ron"] {
        let whole = folder.read(name);
        for length in (0..whole.len() - 1).step_by(97).chain([whole.len() - 2]) {
            folder.write(name, &whole.as_bytes()[..length]);
            let loaded = folder.load(if name == MAIN { PROJECT } else { name });
            let codes: Vec<_> = loaded.diagnostics.iter().map(|found| found.code).collect();
            assert!(loaded.damaged && codes == ["E0005"], "{name} cut at {length}: {:?}", loaded.diagnostics);
        }
        folder.write(name, whole);
    }
}

#[test]
fn a_merge_conflict_is_named_in_every_format() {
    let folder = Folder::pump();
    write_all(&export_ron(&folder.load(PROJECT).model, &folder.path("pump.ron")).unwrap()).unwrap();
    for name in [MAIN, PROJECT, "pump.ron", "pump/steps.scade"] {
        let (first, rest) = folder.read(name).split_once('\n').map(|(a, b)| (a.to_owned(), b.to_owned())).unwrap();
        folder.write(name, format!("{first}\n<<<<<<< ours\n{rest}=======\n>>>>>>> theirs\n"));
        let loaded = folder.load(name);
        assert_eq!(messages(&loaded), [format!("E0006 {}:2", name_of(Path::new(name)))]);
        assert!(loaded.damaged);
    }
}

#[test]
fn a_damaged_or_newer_file_is_never_overwritten() {
    let folder = Folder::pump();
    let whole = folder.load(PROJECT);
    folder.write(MAIN, &folder.read(MAIN)[..500]);
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
    let refusal = export_project(&whole.model, &folder.path(PROJECT), &whole.files).unwrap_err();
    assert!(refusal.message.contains("Main.xscade") && refusal.message.contains("damaged"), "{refusal:?}");

    folder.write("new.ron", "(\n  format: 7,\n  novelty: {{ }},\n)\n");
    assert_eq!(messages(&folder.load("new.ron")), ["E0012 new.ron:2"]);
    assert!(export_ron(&whole.model, &folder.path("new.ron")).unwrap_err().message.contains("format 7"));
}

#[test]
fn copies_of_a_package_count_as_one_unless_they_differ() {
    let package = |name| {
        declaring(&format!("<Package name=\"P\"><declarations><Type name=\"{name}\"/></declarations></Package>"))
    };
    let folder = Folder::with(&[
        ("app.etp", &project(&["a/lib.etp", "b/lib.etp"])),
        ("a/lib.etp", &project(&["P.xscade"])),
        ("b/lib.etp", &project(&["P.xscade"])),
        ("a/P.xscade", &package("T")),
        ("b/P.xscade", &package("T")),
    ]);
    let declarations = |loaded: &Loaded| loaded.model.all_units().flat_map(|unit| unit.declarations()).count();
    let same = folder.load("app.etp");
    assert_eq!((messages(&same), declarations(&same)), (vec![], 1));
    folder.write("b/P.xscade", package("U"));
    let different = folder.load("app.etp");
    assert_eq!((messages(&different), declarations(&different)), (vec!["E0010 P.xscade:2".to_owned()], 1));
}

#[test]
fn circles_end() {
    let naming = |href| format!("<Package name=\"P\" href=\"{href}\"/>");
    let holding = |content: &str| xscade("Package", "name=\"P\"", &format!("<declarations>{content}</declarations>"));
    let folder = Folder::with(&[
        ("top.xscade", &declaring(&naming("a.xscade"))),
        ("a.xscade", &holding(&naming("b.xscade").repeat(2))),
        ("b.xscade", &holding(&naming("A.xscade"))),
        ("one.etp", &project(&["two.etp"])),
        ("two.etp", &project(&["one.etp"])),
    ]);
    assert_eq!(messages(&folder.load("top.xscade")), ["E0009 a.xscade:2", "E0009 b.xscade:2"]);
    assert_eq!(messages(&folder.load("one.etp")), ["W0002 two.etp:2"]);
}

#[test]
fn what_is_no_model_is_refused_with_its_cause() {
    let entities = format!("<!DOCTYPE File [<!ENTITY a \"aaaa\"><!ENTITY b \"&a;&a;\">]>\n{}", declaring("&b;"));
    for (text, expected) in [
        (entities.as_str(), "E0007 m.xscade:1"),
        (&declaring("&unknown;"), "E0007 m.xscade:2"),
        (&declaring("<Type></Sensor>"), "E0007 m.xscade:2"),
        (&declaring("<Type name=\"a\" name=\"b\"/>"), "E0007 m.xscade:2"),
        (&declaring("").repeat(2), "E0007 m.xscade:3"),
        ("<?xml version=\"1.0\" encoding=\"KOI8-R\"?><a>é</a>", "E0001 m.xscade:1"),
        ("<svg/>", "E0002 m.xscade:1"),
        ("a lock file", "E0007 m.xscade:1"),
    ] {
        let loaded = Folder::with(&[("m.xscade", text)]).load("m.xscade");
        assert_eq!((messages(&loaded), loaded.damaged), (vec![expected.to_owned()], true), "{text}");
    }
    assert_eq!(messages(&Folder::with(&[]).load("m.etp")), ["E0001 m.etp:0"]);
    assert_eq!(messages(&Folder::with(&[("m.txt", "")]).load("m.txt")), ["E0002 m.txt:0"]);
}

#[test]
fn an_element_of_unknown_meaning_is_reported() {
    let folder = Folder::with(&[("m.xscade", &declaring("<Type name=\"T\">\n<unit><Metre/></unit></Type>"))]);
    assert_eq!(messages(&folder.load("m.xscade")), ["W0003 m.xscade:3"]);
}

#[test]
fn nesting_is_read_and_written_up_to_the_limit() {
    let nested = |depth: usize| {
        let (open, close) = ("<UnaryOp operator=\"not\"><operand>".repeat(depth), "</operand></UnaryOp>".repeat(depth));
        declaring(&format!(
            "<Constant name=\"C\"><value>{open}<ConstValue value=\"true\" odd=\"\"/>{close}</value></Constant>"
        ))
    };
    with_large_stack(|| {
        let deep = nested(MAX_NESTING - 10);
        let folder = Folder::with(&[("m.etp", &project(&["m.xscade"])), ("m.xscade", &deep)]);
        folder.copy_through_ron("m.etp", "copy/m.etp");
        let copy = folder.read("copy/m.xscade");
        assert!(xml::parse(&deep).unwrap().root.same_as(&xml::parse(&copy).unwrap().root));
        folder.write("m.xscade", nested(MAX_NESTING));
        assert_eq!(messages(&folder.load("m.etp")), ["E0008 m.xscade:2"]);
    });
}

#[test]
fn too_many_elements_are_refused_before_they_are_read() {
    let text = declaring(&"<a/>".repeat(xml::MAX_ELEMENTS));
    assert_eq!(xml::parse(&text).err().map(|fault| fault.kind), Some(xml::FaultKind::TooLarge));
}

#[test]
fn names_that_could_not_be_written_back_are_refused() {
    let changes = [("<Operator name=", "<Operator 210="), ("xmlns:ed=", "xmlns:other="), ("/codegen/3", "/codegen/x")];
    for (old, new) in changes {
        let folder = Folder::pump();
        folder.replace(PACKAGE, old, new);
        let loaded = folder.load(PROJECT);
        assert!(loaded.damaged && loaded.diagnostics[0].code == "E0007", "{new}: {:?}", loaded.diagnostics);
    }
}

#[test]
fn a_noncharacter_does_not_make_a_save_rewrite_its_file() {
    let folder = Folder::pump();
    folder.replace(PACKAGE, "<fields>", "<fields><Unknown mark=\"\u{ffff}\"/>");
    assert!(!folder.load(PROJECT).damaged);
    write_all(&export_ron(&folder.load(PROJECT).model, &folder.path("pump.ron")).unwrap()).unwrap();
    let (stored, files) = (folder.load("pump.ron").model, folder.load(PROJECT).files);
    let outputs = export_project(&stored, &folder.path(PROJECT), &files).unwrap();
    assert!(outputs.iter().all(|output| !output.path.ends_with("Pump.xscade")));
}

#[test]
fn a_prefix_that_was_never_declared_does_not_make_a_save_rewrite_the_file() {
    let folder = Folder::pump();
    folder.replace(PACKAGE, "<File ", "<File tool:mark=\"1\" ");
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
}

#[test]
fn an_entry_inside_another_is_not_listed_again() {
    let folder = Folder::pump();
    let entry = "<FileRef id=\"16\" persistAs=\"steps.scade\"/>";
    folder.replace(PROJECT, entry, &format!("<FileRef id=\"19\" persistAs=\"notes.txt\">{entry}</FileRef>"));
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
}

#[test]
fn a_control_character_is_named_with_its_line() {
    for stray in ["\u{b}", "&#11;"] {
        let folder = Folder::pump();
        folder.replace(PACKAGE, "<declarations>\n\t\t<Package", &format!("<declarations>{stray}\n\t\t<Package"));
        let loaded = folder.load(PROJECT);
        assert!(loaded.damaged && loaded.diagnostics[0].message.contains("U+000B"), "{:?}", loaded.diagnostics);
        assert!(messages(&loaded)[0].ends_with("Pump.xscade:3"));
    }
}

#[test]
fn odd_settings_and_stray_spaces_do_not_make_a_save_rewrite_a_file() {
    let folder = Folder::pump();
    folder.replace(PROJECT, "@REPORTER:TITLE", "@SYNCLINE:SCENARIOS");
    folder.replace(PACKAGE, "<declarations>\n\t\t<Package", "<declarations>\u{a0}\n\t\t<Package");
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
}

#[test]
fn a_standard_library_under_a_path_that_leads_nowhere_is_listed_once() {
    let folder = Folder::pump();
    folder.replace(PROJECT, "$(SCADE)", "C:\\Tools");
    let (mut loaded, path) = (folder.load(PROJECT), folder.path(PROJECT));
    let provenance = Provenance { path: &path, file: FileId::fresh(), salt: 0 };
    loaded.model = storage::read(&storage::write(&loaded.model, &path), provenance).unwrap().model;
    assert_eq!(folder.save(&loaded), [""; 0]);
}

#[test]
fn two_annotations_of_one_name_keep_their_own_texts() {
    let folder = Folder::pump();
    folder.replace(NOTES, "\"!ed/page\", \"Graphical_2\"", "\"!ed/add\", \"Graphical_1\"");
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
}

#[test]
fn a_far_annotation_is_stored_where_it_is_read_back() {
    let folder = Folder::pump();
    folder.replace(NOTES, "10.0 , -20.0", "2147483647.0 , -20.0");
    let path = folder.path("pump.ron");
    let text = storage::write(&folder.load(PROJECT).model, &path);
    let stored = storage::read(&text, Provenance { path: &path, file: FileId::fresh(), salt: 0 }).unwrap();
    assert_eq!(storage::write(&stored.model, &path), text);
}

use syncline_model::graph::{Attachment, ScenarioReference, Settings};

use super::*;
use crate::export_xscade;
use crate::xml::{Document, Space};

fn without_remarks(text: &str) -> Vec<&str> {
    text.lines().filter(|line| !line.contains("<!--")).collect()
}

#[test]
fn a_project_comes_back_through_ron_line_for_line() {
    let folder = Folder::pump();
    folder.copy_through_ron(PROJECT, "copy/pump/Pump.etp");
    for (name, text) in PUMP {
        assert_eq!(without_remarks(&folder.read(&format!("copy/{name}"))), without_remarks(text), "{name}");
    }
}

#[test]
fn saving_with_no_edit_writes_nothing() {
    let folder = Folder::pump();
    assert_eq!(folder.save(&folder.load(PROJECT)), [""; 0]);
    let lone = folder.load(PACKAGE);
    assert_eq!(export_xscade(&lone.model, &folder.path(PACKAGE), &lone.files).unwrap(), []);
    let bare = folder.load(MAIN);
    assert_eq!(export_xscade(&bare.model, &folder.path(MAIN), &bare.files).unwrap(), []);

    write_all(&export_ron(&folder.load(PROJECT).model, &folder.path("m.ron")).unwrap()).unwrap();
    folder.write("m.ron", format!("// Mine.\n{}", folder.read("m.ron")).replace('\n', "\r\n"));
    assert_eq!(export_ron(&folder.load("m.ron").model, &folder.path("m.ron")).unwrap(), []);
}

#[test]
fn a_project_becomes_one_xscade_with_its_notes() {
    let folder = Folder::pump();
    let model = folder.load(PROJECT).model;
    let outputs = export_xscade(&model, &folder.path("one/all.xscade"), &[]).unwrap();
    assert_eq!(write_all(&outputs).unwrap(), [folder.path("one/all.xscade")]);
    assert_eq!(as_text(&folder.load("one/all.xscade").model), as_text(&model));
    assert!(folder.read("one/all.xscade").contains("text=\"Checked\""));
}

#[test]
fn dialects_mix_in_a_project_and_not_in_a_file() {
    let folder = Folder::with(&[("a.scade", "const A: int = 1;"), ("b.scade", "const B: int8 = 1_i8;")]);
    let mut model = load(&[folder.path("a.scade"), folder.path("b.scade")], &LoadOptions::default()).model;
    assert!(export_xscade(&model, &folder.path("m.xscade"), &[]).unwrap_err().message.contains("mixes"));
    for unit in &mut model.units {
        syncline_model::convert::open_text_unit(unit, &Catalog::default(), syncline_model::convert::Style::Blocks);
    }
    write_all(&export_project(&model, &folder.path("out/m.etp"), &[]).unwrap()).unwrap();
    let dialects = |model: &Model| model.units.iter().map(|unit| unit.dialect).collect::<Vec<_>>();
    assert_eq!(dialects(&folder.load("out/m.etp").model), dialects(&model));
}

#[test]
fn settings_and_libraries_follow_the_model_to_a_new_place() {
    let folder = Folder::pump();
    folder.write("app/app.etp", project(&["..\\pump\\Pump.etp", "code.c", "absent.h"]));
    folder.write("app/code.c", "");
    let mut model = folder.load("app/app.etp").model;
    let settings = |file: &str| Settings {
        root: Some("Pump::Main".into()),
        output_folder: Some("c".into()),
        with_main: true,
        kcg_api: false,
        unoptimised: true,
        scenarios: vec![ScenarioReference { file: file.into(), operator: "Pump::Main".into() }],
    };
    model.settings = settings("tests/a.sss");
    write_all(&export_ron(&model, &folder.path("a/b/m.ron")).unwrap()).unwrap();
    assert!(folder.read("a/b/m.ron").contains("path: \"../../pump/Pump.etp\""));
    write_all(&export_project(&folder.load("a/b/m.ron").model, &folder.path("m.etp"), &[]).unwrap()).unwrap();
    let back = folder.load("m.etp");
    assert_eq!((messages(&back), back.model.settings), (vec![], settings("app/tests/a.sss")));
    let project = folder.read("m.etp");
    assert!(
        ["\"pump\\Pump.etp\"", "\"app\\code.c\"", "\"absent.h\""].iter().all(|it| project.contains(it)),
        "{project}"
    );
}

#[test]
fn no_path_in_a_model_leads_out_of_the_output_folder() {
    let folder = Folder::pump();
    let (model, out) = (folder.load(PROJECT).model, folder.path("out/m.etp"));
    let outside = folder.path("outside.xscade").to_string_lossy().into_owned();
    for path in ["../x.xscade", "..\\..\\x", &outside, "C:\\x.xscade", ".git/hooks/x", "", "..", "parts/Main.xscade"] {
        let mut model = model.clone();
        model.units[0].path = path.to_owned();
        model.foreign.details_mut().project.as_mut().unwrap().attachments[0].path = format!("{path}/../../y.aty");
        let outputs = export_project(&model, &out, &[]).unwrap();
        for output in &outputs {
            let inner = output.path.strip_prefix(folder.path("out")).unwrap();
            assert!(inner.iter().all(|name| !name.to_string_lossy().starts_with('.')), "{inner:?}");
        }
        write_all(&outputs).unwrap();
        let back = folder.load("out/m.etp");
        assert_eq!((messages(&back), back.model.units.len()), (vec![], 2), "{path}");
        assert!(as_text(&back.model).contains("next = fby("), "{path}");
        fs::remove_dir_all(folder.path("out")).unwrap();
    }
    let mut with_script = model.clone();
    let script = Attachment { path: "Makefile".into(), bytes: [].into() };
    with_script.foreign.details_mut().project.as_mut().unwrap().attachments.push(script);
    assert_eq!(export_project(&with_script, &out, &[]).unwrap_err().code, "E0011");

    #[cfg(unix)]
    {
        fs::create_dir(folder.path("out")).unwrap();
        std::os::unix::fs::symlink(folder.path("pump/parts"), folder.path("out/parts")).unwrap();
        assert!(export_project(&model, &out, &[]).unwrap_err().message.contains("symbolic link"));
    }
}

/// Changes one element somewhere below `parent` as no version of SCADE would.
fn disturb(parent: &mut xml::Element<'static>, random: &mut fastrand::Rng) {
    let count = parent.children.len();
    if count > 0 && random.u8(..7) > 0 {
        return disturb(&mut parent.children[random.usize(..count)], random);
    }
    let (at, other) = (random.usize(..=count), random.usize(..count.max(1)));
    let attribute = random.usize(..parent.attributes.len().max(1));
    let is_namespace = parent.attributes.get(attribute).is_none_or(|(name, _)| name.starts_with("xmlns"));
    match random.u8(..9) {
        0 => parent.set_attribute("novel", "a \"b\"\n<c>"),
        1 if !is_namespace => _ = parent.attributes.remove(attribute),
        2 if !is_namespace => {
            parent.attributes[attribute].1 = ["", "false", "-7.5", "_L1", "a b"][random.usize(..5)].into()
        }
        3 if at < count => _ = parent.children.remove(at),
        4 if at < count => parent.children.swap(at, other),
        5 if count > 0 => parent.children.insert(at, parent.children[other].clone()),
        _ if parent.text.is_empty() => {
            let space = [Space::Language, Space::Editor, Space::Codegen][random.usize(..3)];
            let name = ["Novel", "novel", "NullRef", "data", "comment", "Label"][random.usize(..6)];
            parent.children.insert(at, xml::Element::new(space, name).with_text(["", "x & y"][random.usize(..2)]));
        }
        _ => parent.text = " other\ntext".into(),
    }
}

#[test]
fn any_xml_comes_back() {
    let folder = Folder::with(&[("m.etp", &project(&["m.xscade"]))]);
    let operator = xml::parse(PUMP[2].1).unwrap();
    let mut random = fastrand::Rng::with_seed(5);
    for _ in 0..200 {
        let mut root = operator.root.detached();
        (0..random.usize(1..5)).for_each(|_| disturb(&mut root, &mut random));
        let root = xml::Element::new(Space::Language, "File").with_role("declarations", [root]);
        let text = xml::print(&Document { root, versions: operator.versions });
        folder.write("m.xscade", &text);
        let stored = syncline_model::storage::write(&folder.load("m.etp").model, &folder.path("m.ron"));
        folder.write("m.ron", stored);
        let outputs = export_project(&folder.load("m.ron").model, &folder.path("copy/m.etp"), &[]).unwrap();
        assert_same_tree(&text, str::from_utf8(&outputs[0].bytes).unwrap());
    }
}

#[test]
fn a_package_with_no_oid_gets_none() {
    let text = declaring("<Package name=\"P\"><declarations><Type name=\"T\"/></declarations></Package>");
    let folder = Folder::with(&[("m.etp", &project(&["m.xscade"])), ("m.xscade", &text)]);
    folder.copy_through_ron("m.etp", "copy/m.etp");
    assert_same_tree(&text, &folder.read("copy/m.xscade"));
}

//! After an edit, only that part of the files differs.

use std::sync::Arc;

use syncline_model::IdSource;
use syncline_model::edit::{self, Edit, Field, NewDeclaration};
use syncline_model::graph::{Declaration, Geometry};

use super::*;

fn apply(loaded: &mut Loaded, edit: Edit) -> Vec<ElementId> {
    edit::apply(&mut loaded.model, edit, &mut IdSource::random()).unwrap()
}

fn set(loaded: &mut Loaded, id: ElementId, field: Field, text: &str) {
    apply(loaded, Edit::SetText { id, field, text: text.to_owned() });
}

fn shift(loaded: &mut Loaded, oid: &str, by: i32) {
    let (id, operator) = (id(&loaded.model, oid), main_operator(&loaded.model).definition.tag.id);
    let layout = Arc::make_mut(&mut loaded.model.operator_mut(operator).unwrap().layout);
    let Geometry::Block { bounds, .. } = &mut layout.placements.get_mut(&id).unwrap().geometry else { panic!() };
    bounds.x += by;
}

fn package(model: &Model) -> &syncline_model::graph::Package {
    let Declaration::Package(package) = &model.units[0].declarations()[0] else { panic!() };
    package
}

#[test]
fn moving_a_block_changes_one_line_and_keeps_the_line_ends() {
    let folder = Folder::pump();
    let before = folder.read(MAIN).replace('\n', "\r\n");
    folder.write(MAIN, &before);
    let mut loaded = folder.load(PROJECT);
    shift(&mut loaded, "/add", 33);
    assert_eq!(folder.save(&loaded), ["Main.xscade"]);
    assert_eq!(folder.read(MAIN), before.replacen("x=\"3000\" y=\"1000\"", "x=\"3033\" y=\"1000\"", 1));
}

#[test]
fn changing_a_pin_changes_its_value_and_the_remarks_that_repeat_it() {
    let folder = Folder::pump();
    let before = folder.read(MAIN);
    let mut loaded = folder.load(PROJECT);
    let delay = id(&loaded.model, "/delay");
    set(&mut loaded, delay, Field::Pin(2), "9");
    assert_eq!(folder.save(&loaded), ["Main.xscade"]);
    assert_eq!(folder.read(MAIN), before.replace("1; 0)", "1; 9)").replace("value=\"0\"", "value=\"9\""));
}

#[test]
fn what_an_edit_makes_untrue_goes_and_the_rest_stays() {
    let folder = Folder::pump();
    let mut loaded = folder.load(PROJECT);
    let [step, sum] = ["/step", "/add"].map(|oid| id(&loaded.model, oid));
    set(&mut loaded, step, Field::Value, "5");
    apply(&mut loaded, Edit::Delete(vec![sum]));
    folder.save(&loaded);
    let text = folder.read(MAIN);
    for gone in ["text=\"STEP", "!ed/add"] {
        assert!(!text.contains(gone), "{gone}");
    }
    for kept in ["<presentable>!ed/step<", "math::Abs( level )", "lint:Waiver", "symbolFile", "OBJ_INPUT"] {
        assert!(text.contains(kept), "{kept}");
    }
    assert!(folder.read(NOTES).contains("{\"!ed/page\", \"Graphical_1\""), "the note outlives its owner");
    assert_eq!(as_text(&folder.load(PROJECT).model), as_text(&loaded.model));
}

#[test]
fn a_patch_never_undoes_an_edit() {
    let folder = Folder::pump();
    folder.replace(MAIN, "<ConstValue value=\"0\"/>", "<Novel/>");
    let mut loaded = folder.load(PROJECT);
    shift(&mut loaded, "/delay", 1);
    folder.save(&loaded);
    assert!(folder.read(MAIN).contains("<Novel/>"));
    let delay = id(&loaded.model, "/delay");
    set(&mut loaded, delay, Field::Pin(2), "4");
    folder.save(&loaded);
    assert!(as_text(&folder.load(PROJECT).model).contains("; 1; 4)") && !folder.read(MAIN).contains("Novel"));
}

#[test]
fn fields_keep_their_oids_when_they_are_renamed_or_reordered() {
    let folder = Folder::pump();
    let before = folder.read(PACKAGE);
    let mut loaded = folder.load(PROJECT);
    let range = package(&loaded.model).declarations[0].tag().id;
    set(&mut loaded, range, Field::Type, "{low: int32, top: int32}");
    assert_eq!(folder.save(&loaded), ["Pump.xscade"]);
    assert_eq!(folder.read(PACKAGE), before.replace("name=\"high\"", "name=\"top\""));
    set(&mut loaded, range, Field::Type, "{high: int32, low: int32}");
    folder.save(&loaded);
    assert_eq!(folder.read(PACKAGE), before.replace("low", "@").replace("high", "low").replace('@', "high"));
}

#[test]
fn annotations_follow_their_notes() {
    let folder = Folder::pump();
    let before = folder.read(NOTES);
    let mut loaded = folder.load(PROJECT);
    let [first, second] = ["Graphical_1", "Graphical_2"].map(|oid| id(&loaded.model, oid));
    set(&mut loaded, first, Field::Value, "A \"total\"");
    shift(&mut loaded, "Graphical_1", 254);
    assert_eq!(folder.save(&loaded), ["Main.ann"]);
    let edited = before.replace("10.0 , -20.0 , \"The \"\"sum", "20.000000 , -20.000000 , \"A \"\"total");
    assert_eq!(folder.read(NOTES), edited);
    let kept = loaded.clone();
    apply(&mut loaded, Edit::Delete(vec![second]));
    folder.save(&loaded);
    assert!(!folder.read(NOTES).contains("Checked") && folder.read(NOTES).contains("total\"\"\" , T }}"));
    folder.save(&kept);
    assert_eq!(folder.read(NOTES), edited, "an undo after a save brings it back");
}

#[test]
fn an_annotation_that_was_not_shown_is_not_taken_for_deleted() {
    let folder = Folder::pump();
    folder.replace(NOTES, "!ed/add", "!ed/peak");
    let mut loaded = folder.load(PROJECT);
    let Operator { definition, layout } = main_operator(&loaded.model);
    let placements = vec![(id(&loaded.model, "/peak"), layout.placements[&id(&loaded.model, "/add")].clone())];
    let operator = definition.tag.id;
    apply(&mut loaded, Edit::Place { operator, placements });
    assert_eq!(folder.save(&loaded), ["Main.xscade"]);
}

#[test]
fn the_project_follows_its_members() {
    let folder = Folder::pump();
    let mut loaded = folder.load(PROJECT);
    let pump = package(&loaded.model).tag.id;
    let added = apply(&mut loaded, Edit::AddDeclaration { package: Some(pump), kind: NewDeclaration::TextOperator })[0];
    set(&mut loaded, added, Field::Name, "Half");
    set(&mut loaded, added, Field::Body, "let _ = ) & <tel");
    assert_eq!(folder.save(&loaded), ["Pump.xscade"]);
    let back = folder.load(PROJECT).model;
    let body = &back.operator_at("Pump::Half").unwrap().operator.definition.body;
    assert!(matches!(body, syncline_model::graph::Body::Text(text) if **text == *"let _ = ) & <tel"));

    set(&mut loaded, added, Field::Body, "var x: bool; let x = true; tel");
    let main = main_operator(&loaded.model).definition.tag.id;
    apply(&mut loaded, Edit::Delete(vec![main]));
    loaded.model.settings.root = Some("Pump::Half".into());
    assert_eq!(folder.save(&loaded), ["Pump.xscade", "Pump.etp"]);
    assert!(!folder.read(PROJECT).contains("Main.xscade") && folder.read(PACKAGE).contains("<FlowTE"));
    let back = folder.load(PROJECT).model;
    assert_eq!((as_text(&back), back.settings.root), (as_text(&loaded.model), loaded.model.settings.root));
}

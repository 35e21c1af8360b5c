//! What the user supplies: imported types, constants, functions and nodes, and the values of sensors.

use syncline_check::typed::{OperatorId, OperatorKind, Type, TypeKind};

use super::function::parameter_list;
use super::names::Names;
use super::text::Text;
use super::{header, include};
use crate::File;
use crate::sequence::Role;
use crate::value::{is_aggregate, is_imported};

/// The user's header that defines the imported types.
pub const TYPES_HEADER: &str = "imported_types.h";
/// The user's header that defines the states of the imported nodes, after the types of the model.
const NODES_HEADER: &str = "imported_nodes.h";

pub fn has_types(names: &Names) -> bool {
    names.types.keys().any(|&ty| is_imported(ty))
}

pub fn has_any(names: &Names) -> bool {
    has_types(names)
        || !names.sensors.is_empty()
        || names.imported_operators().next().is_some()
        || names.program.constants.iter().any(|constant| constant.imported)
}

pub fn is_node(names: &Names, id: OperatorId) -> bool {
    names.program[id].kind == OperatorKind::Node
}

/// A declaration that the user may replace with a macro of the same name.
pub fn unless_defined(text: &mut Text, name: &str, declaration: &str) {
    text.lines(&format!("#ifndef {name}\n{declaration}\n#endif"));
}

/// The head of the cycle function of an imported operator.
pub fn prototype(names: &Names, id: OperatorId) -> String {
    let (operator, own) = (&names.program[id], names.of(id));
    // A parameter must not hide the type of the next.
    let label = |name: &str| if names.globals.holds(name) { format!("sl_{name}") } else { name.to_owned() };
    let pointer = |ty, name: &str| {
        if names.is_kcg() {
            names.declare_pointer_to(ty, &label(name))
        } else {
            names.declare_pointer(ty, &label(name))
        }
    };
    let inputs = operator.inputs.iter().zip(&own.inputs).map(|(&port, name)| match operator[port].ty {
        ty if is_aggregate(ty) => format!("{}{}", if names.is_kcg() { "" } else { "const " }, pointer(ty, name)),
        ty => names.declare(ty, &label(name)),
    });
    if names.is_kcg() && is_node(names, id) {
        return format!("void {}({})", own.step, parameter_list(inputs.chain([format!("{} *outC", own.state)])));
    }
    let mut parameters: Vec<String> =
        is_node(names, id).then(|| format!("{} *self", own.state)).into_iter().chain(inputs).collect();
    let result = if Role::of(operator, false) == Role::Returning {
        names.type_name(operator[operator.outputs[0]].ty)
    } else {
        parameters
            .extend(operator.outputs.iter().zip(&own.outputs).map(|(&port, name)| pointer(operator[port].ty, name)));
        "void".into()
    };
    format!("{result} {}({})", own.step, parameter_list(parameters))
}

pub fn declare_sensors(names: &Names, text: &mut Text) {
    for (sensor, name) in names.program.sensors.iter().zip(&names.sensors) {
        text.notes(&sensor.notes);
        text.comment(&format!("The sensor {}. Set it before each cycle.", sensor.path));
        unless_defined(text, name, &format!("extern {};", names.declare(sensor.ty, name)));
        text.blank();
    }
}

pub fn define_sensors(names: &Names, text: &mut Text) {
    for (sensor, name) in names.program.sensors.iter().zip(&names.sensors) {
        unless_defined(text, name, &format!("{};", names.declare(sensor.ty, name)));
    }
    text.blank();
}

pub fn declare_constants(names: &Names, text: &mut Text) {
    for (constant, name) in
        names.program.constants.iter().zip(&names.constants).filter(|(constant, _)| constant.imported)
    {
        text.notes(&constant.notes);
        text.comment(&format!("The imported constant {}.", constant.path));
        unless_defined(text, name, &format!("extern const {};", names.declare(constant.ty, name)));
        text.blank();
    }
}

pub fn declare_function(names: &Names, text: &mut Text, id: OperatorId) {
    text.notes(&names.program[id].notes);
    text.comment(&format!(
        "The cycle of the imported {} {}.",
        if is_node(names, id) { "node" } else { "function" },
        names.program[id].path
    ));
    unless_defined(text, &names.of(id).step, &format!("extern {};", prototype(names, id)));
    text.blank();
}

/// Says what the user's header must define, and declares the comparison of each type that is not a number.
pub fn declare_types(names: &Names, text: &mut Text, users_header: &str) {
    for (ty, name) in &names.types {
        let TypeKind::Imported { path, kind } = ty.kind() else { continue };
        let kind = kind.map_or("type".into(), |kind| format!("{kind:?} type").to_lowercase());
        text.comment(&format!("{users_header} must define {}, the imported {kind} {path}.", name.name));
        for equal in &name.members {
            text.comment("Needed only if the model compares such values.");
            let truth = names.type_name(Type::BOOL);
            unless_defined(
                text,
                equal,
                &format!("extern {truth} {equal}(const {0} *sl_left, const {0} *sl_right);", name.name),
            );
        }
        text.blank();
    }
}

pub fn native_files(names: &Names) -> Vec<File> {
    if !has_any(names) {
        return Vec::new();
    }
    let (name, mut text) = (format!("{}_imports.h", names.stem), Text::default());
    declare_types(names, &mut text, TYPES_HEADER);
    declare_constants(names, &mut text);
    declare_sensors(names, &mut text);
    for id in names.imported_operators() {
        if is_node(names, id) {
            let own = names.of(id);
            text.comment(&format!(
                "{NODES_HEADER} must define {}, the state of the imported node {}.",
                own.state, names.program[id].path
            ));
            text.line(format_args!("extern void {}({} *self);", own.reset, own.state));
        }
        declare_function(names, &mut text, id);
    }
    let mut includes = vec![include(&format!("{}_types.h", names.stem))];
    includes.extend(names.imported_operators().any(|id| is_node(names, id)).then(|| include(NODES_HEADER)));
    let mut files = vec![header(name.clone(), "What your C must supply.", &includes, text)];
    if !names.sensors.is_empty() {
        let mut text = Text::file("The storage of the sensors. Leave this file out to define them yourself.");
        text.line(include(&name));
        text.blank();
        define_sensors(names, &mut text);
        files.push(text.finish(format!("{}_sensors.c", names.stem)));
    }
    files
}

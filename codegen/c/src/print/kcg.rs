//! The files of KCG's interface, other than the root's own.

use indexmap::IndexMap;
use syncline_check::typed::{OperatorId, Type, VariableId};

use super::imports::{self, unless_defined};
use super::names::Names;
use super::text::Text;
use super::types::{dimensions, is_unbounded};
use super::{define_constant, header, include};
use crate::File;
use crate::value::{is_aggregate, is_imported, part_count, part_type};

const PREDEFINED: &[(&str, &str)] = &[
    ("bool", "unsigned char"),
    ("char", "char"),
    ("int", "int"),
    ("real", "double"),
    ("int8", "signed char"),
    ("int16", "signed short"),
    ("int32", "signed long"),
    ("int64", "signed long long"),
    ("uint8", "unsigned char"),
    ("uint16", "unsigned short"),
    ("uint32", "unsigned long"),
    ("uint64", "unsigned long long"),
    ("float32", "float"),
    ("float64", "double"),
    ("size", "ptrdiff_t"),
];

const USER_CONFIGURATION: &str = "\
#if defined(KCG_USER_CONFIG)
#include KCG_USER_CONFIG
#elif defined(__has_include)
#if __has_include(\"user_macros.h\")
#include \"user_macros.h\"
#endif
#endif";

pub fn files(names: &Names) -> Vec<File> {
    let mut files = Vec::from(type_files(names));
    files.extend(constant_files(names));
    let (includes, mut sensors, mut functions) = ([include("kcg_types.h")], Text::default(), Text::default());
    imports::declare_sensors(names, &mut sensors);
    files.push(header("kcg_sensors.h".into(), "The sensors, which your C defines.", &includes, sensors));
    for id in names.imported_operators() {
        match imports::is_node(names, id) {
            true => files.extend(node_skeletons(names, id)),
            false => imports::declare_function(names, &mut functions, id),
        }
    }
    if !functions.is_empty() {
        files.push(header(
            "kcg_imported_functions.h".into(),
            "The functions that your C defines.",
            &includes,
            functions,
        ));
    }
    if names.has_global_context() {
        files.extend(global_files(names));
    }
    files
}

pub fn root_includes(names: &Names) -> Vec<String> {
    let mut includes = Vec::from(["kcg_types.h", "kcg_consts.h", "kcg_sensors.h"].map(include));
    let (nodes, functions): (Vec<_>, Vec<_>) = names.imported_operators().partition(|&id| imports::is_node(names, id));
    includes.extend((!functions.is_empty()).then(|| include("kcg_imported_functions.h")));
    includes.extend(nodes.into_iter().map(|id| include(&format!("{}.h", names.of(id).step))));
    includes
}

/// Each array, structure and variant that the user can name, by that name, with whether it still needs a `typedef`.
fn composites(names: &Names) -> IndexMap<String, (Type, bool)> {
    let structures = names.types.iter().filter(|(ty, _)| ty.depth() > 0).map(|(ty, name)| (name.name.clone(), *ty));
    let declared = structures.chain(names.aliases.iter().filter(|alias| part_count(alias.1) > 0).cloned());
    let mut composites: IndexMap<_, _> = declared.map(|(name, ty)| (name, (ty, false))).collect();
    let operators = names.imported_operators().chain([names.root()]).map(|id| &names.program[id]);
    let ports = operators.flat_map(|operator| operator.ports().map(|port| operator[port].ty));
    let fields = names.types.keys().flat_map(|&ty| members(ty));
    for ty in ports.chain(fields).chain(names.program.sensors.iter().map(|sensor| sensor.ty)) {
        for array in std::iter::successors(Some(ty), |ty| Some(ty.as_array()?.0)).filter(|ty| ty.as_array().is_some()) {
            let (element, bounds) = dimensions(array);
            let sizes: String =
                bounds.split(['[', ']']).filter(|size| !size.is_empty()).rev().map(|size| format!("_{size}")).collect();
            let name = format!("array_{}{sizes}", names.type_name(element).trim_start_matches("kcg_"));
            if !names.globals.holds(&name) {
                composites.entry(name).or_insert((array, true));
            }
        }
    }
    composites
}

fn predefined_types(text: &mut Text) {
    for (name, definition) in PREDEFINED {
        unless_defined(text, &format!("kcg_{name}"), &format!("typedef {definition} kcg_{name};"));
        if name.ends_with(|last: char| last.is_ascii_digit()) {
            unless_defined(
                text,
                &format!("kcg_lit_{name}"),
                &format!("#define kcg_lit_{name}(kcg_C1) ((kcg_{name})(kcg_C1))"),
            );
        }
    }
    unless_defined(text, "kcg_false", "#define kcg_false ((kcg_bool)0)");
    unless_defined(text, "kcg_true", "#define kcg_true ((kcg_bool)1)");
    unless_defined(text, "kcg_assign", "#define kcg_assign(kcg_D, kcg_S, kcg_sz) (memcpy((kcg_D), (kcg_S), (kcg_sz)))");
    text.blank();
}

fn type_files(names: &Names) -> [File; 2] {
    let mut text = Text::default();
    predefined_types(&mut text);
    if imports::has_types(names) {
        text.line(include("kcg_imported_types.h"));
        imports::declare_types(names, &mut text, "kcg_imported_types.h");
    }
    names.define_types(&mut text);

    let mut source = Text::file("The comparisons of arrays and structures.");
    source.line(include("kcg_types.h"));
    source.blank();
    for (name, (ty, is_new)) in composites(names) {
        text.lines(&if is_new { format!("typedef {};", names.declare(ty, &name)) } else { String::new() });
        unless_defined(
            &mut text,
            &format!("kcg_copy_{name}"),
            &format!("#define kcg_copy_{name}(kcg_C1, kcg_C2) (kcg_assign((kcg_C1), (kcg_C2), sizeof({name})))"),
        );
        // The user's comparison of an imported type need not exist.
        if !holds_opaque(ty) {
            let head = format!("kcg_bool kcg_comp_{name}({name} *kcg_c1, {name} *kcg_c2)");
            text.line(format_args!("extern {head};"));
            source.line(head);
            source.open("{");
            source.line("kcg_bool kcg_equ = kcg_true;");
            compare(names, &mut source, ty, "");
            source.line("return kcg_equ;");
            source.close("}");
            source.blank();
        }
        text.blank();
    }
    let includes = ["#include <stddef.h>\n#include <stdint.h>\n#include <string.h>".into(), USER_CONFIGURATION.into()];
    [
        header("kcg_types.h".into(), "The predefined types, and those of the model.", &includes, text),
        source.finish("kcg_types.c".into()),
    ]
}

fn holds_opaque(ty: Type) -> bool {
    let (element, _) = dimensions(ty);
    is_imported(element) && is_aggregate(element) || members(element).any(holds_opaque)
}

/// The types of the fields of a structure, or of the arguments of a variant's constructors.
fn members(ty: Type) -> impl Iterator<Item = Type> {
    ty.fields().iter().map(|field| field.ty).chain(ty.constructor_arguments())
}

/// Compares the parts of both operands that `steps` leads to.
fn compare(names: &Names, text: &mut Text, ty: Type, steps: &str) {
    let [first, second] = [1, 2].map(|operand| format!("(*kcg_c{operand}){steps}"));
    if let Some((element, size)) = ty.as_array() {
        let index = format!("kcg_i{}", text.depth);
        text.open(format_args!("for (kcg_size {index} = 0; {index} < {size}; {index}++) {{"));
        compare(names, text, element, &format!("{steps}[{index}]"));
        text.close("}");
    } else if ty.depth() == 0 {
        text.line(format_args!("kcg_equ = kcg_equ && ({first} == {second});"));
    } else if steps.is_empty() && ty.is_variant() {
        let (members, tags) = (&names.types[&ty].members, &names.types[&part_type(ty, 0)].members);
        compare(names, text, part_type(ty, 0), ".tag");
        for (constructor, tag) in ty.constructors().iter().zip(tags).filter(|(it, _)| !it.arguments.is_empty()) {
            text.open(format_args!("if (kcg_equ && ({first}.tag == {tag})) {{"));
            constructor
                .parts()
                .for_each(|(at, part)| compare(names, text, part, &format!(".{}", members[at as usize])));
            text.close("}");
        }
    } else if steps.is_empty() {
        let fields = ty.fields().iter().zip(&names.types[&ty].members);
        fields.for_each(|(field, name)| compare(names, text, field.ty, &format!(".{name}")));
    } else {
        text.line(format_args!("kcg_equ = kcg_equ && kcg_comp_{}(&{first}, &{second});", names.type_name(ty)));
    }
}

fn constant_files(names: &Names) -> [File; 2] {
    let (mut text, mut source) = (Text::default(), Text::file("The constant arrays and structures."));
    source.line(include("kcg_consts.h"));
    source.blank();
    imports::declare_constants(names, &mut text);
    for (constant, name) in
        names.program.constants.iter().zip(&names.constants).filter(|(constant, _)| !constant.imported)
    {
        if names.is_macro_constant(constant) {
            define_constant(names, &mut text, constant, name, "");
        } else {
            text.line(format_args!("extern const {};", names.declare(constant.ty, name)));
            define_constant(names, &mut source, constant, name, "");
        }
    }
    let needs_math = names.program.constants.iter().filter_map(|constant| constant.value.as_ref()).any(is_unbounded);
    let includes: Vec<_> =
        needs_math.then(|| "#include <math.h>".into()).into_iter().chain([include("kcg_types.h")]).collect();
    [
        header("kcg_consts.h".into(), "The constants of the model.", &includes, text),
        source.finish("kcg_consts.c".into()),
    ]
}

fn declare_ports(names: &Names, text: &mut Text, id: OperatorId, ports: &[VariableId], port_names: &[String]) {
    for (&port, name) in ports.iter().zip(port_names) {
        text.line(format_args!("{};", names.declare(names.program[id][port].ty, name)));
    }
}

/// What the user completes, and saves without the `d` of the extension.
fn node_skeletons(names: &Names, id: OperatorId) -> [File; 2] {
    let (operator, own) = (&names.program[id], names.of(id));
    let purpose = |extension| format!("Complete a copy of this as {}.{extension}, without the line above.", own.step);
    let (mut text, mut source) = (Text::default(), Text::file(&purpose("c")));
    text.open("typedef struct {");
    declare_ports(names, &mut text, id, &operator.outputs, &own.outputs);
    text.comment("Put the memories here.");
    text.line("kcg_bool kcg_is_first;");
    text.close(format_args!("}} {};", own.state));
    text.blank();
    source.line(include(&format!("{}.h", own.step)));
    let on_state = |name: &String| format!("void {name}({} *outC)", own.state);
    for head in [imports::prototype(names, id), on_state(&own.reset), on_state(&own.init)] {
        text.line(format_args!("extern {head};"));
        source.blank();
        source.lines(&format!("{head}\n{{\n}}"));
    }
    [
        header(format!("{}.dh", own.step), &purpose("h"), &[include("kcg_types.h")], text),
        source.finish(format!("{}.dc", own.step)),
    ]
}

fn global_files(names: &Names) -> [File; 3] {
    let (id, root) = (names.root(), names.of(names.root()));
    ["inputs", "outputs", "context"].map(|part| {
        let mut text = Text::file(&format!("The {part} of {}.", names.program[id].path));
        text.line(include(&format!("{}.h", names.stem)));
        text.blank();
        match part {
            "inputs" => declare_ports(names, &mut text, id, &names.program[id].inputs, &root.inputs),
            "outputs" => declare_ports(names, &mut text, id, &names.program[id].outputs, &root.outputs),
            _ => text.line(format_args!("{} {};", root.state, names.context)),
        }
        text.finish(format!("{}_{part}.c", names.stem))
    })
}

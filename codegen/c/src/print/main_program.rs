//! `main.c`: a fixed reader and writer of traces, and tables that describe the root's ports to it.
//!
//! The tables have an entry for each type, not for each leaf, so the file is small whatever the size of the ports.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};
use syncline_check::typed::{Constructor, NumericKind, Test, Type, TypeKind, Value, VariableId};
use syncline_model::Place;
use syncline_model::diagnostic::{Analysis, Diagnostic};

use super::names::{Names, TypeName, port_name};
use super::text::Text;
use super::{imports, include};
use crate::{Api, File};

struct Port {
    column: String,
    object: String,
    ty: Type,
    place: Place,
}

pub fn file(names: &Names) -> Result<File, Box<Diagnostic>> {
    let (operator, root) = (&names.program[names.root()], names.of(names.root()));
    let mut text =
        Text::file(&format!("Runs {} on the trace that it reads, and prints the trace of its outputs.", operator.path));
    text.lines(include_str!("trace_runner.c"));
    text.blank();
    text.line(include(&format!("{}.h", names.stem)));
    text.blank();
    if names.is_kcg() {
        imports::define_sensors(names, &mut text);
    }
    let (input_prefix, output_prefix, context, arguments) = match names.api {
        Api::Native => ("sl_in.", "sl_context.out.", "&sl_context", ["&sl_context", "&sl_in"]),
        Api::Kcg { global_context: false, .. } => ("sl_in.", "sl_context.", "&sl_context", ["&sl_in", "&sl_context"]),
        Api::Kcg { global_context: true, .. } => ("", "", "", ["", ""]),
    };
    if !names.has_global_context() {
        text.line(format_args!("static {} sl_context;", root.state));
        text.lines(&if root.inputs.is_empty() {
            String::new()
        } else {
            format!("static {} sl_in;", names.port_types[0])
        });
        text.blank();
    }

    let ports = |ids: &[VariableId], members: &[String], prefix: &str| -> Vec<Port> {
        let ports = ids.iter().map(|&id| &operator[id]).zip(members);
        ports
            .map(|(port, member)| Port {
                column: port_name(port),
                object: format!("{prefix}{member}"),
                ty: port.ty,
                place: port.place,
            })
            .collect()
    };
    let (mut inputs, outputs) =
        (ports(&operator.inputs, &root.inputs, input_prefix), ports(&operator.outputs, &root.outputs, output_prefix));
    let presence = presence(names, &inputs, &outputs);
    // A sensor or an imported constant keeps its name in a trace, and an input of that name is `Root/name`.
    let constants = names.program.constants.iter().filter(|constant| constant.imported).map(|constant| constant.path);
    let globals = names.program.sensors.iter().map(|sensor| sensor.path).chain(constants);
    let taken: FxHashSet<&str> = globals.map(|path| path.as_str()).collect();
    for input in inputs.iter_mut().filter(|input| taken.contains(input.column.as_str())) {
        input.column = format!("{}/{}", operator.name(), input.column);
    }
    inputs.extend(names.program.sensors.iter().zip(&names.sensors).map(|(sensor, name)| Port {
        column: sensor.path.to_string(),
        object: name.clone(),
        ty: sensor.ty,
        place: sensor.place,
    }));
    let mut tables = Tables { names, text, types: IndexSet::default() };
    tables.ports("sl_inputs", &inputs)?;
    let traced = outputs.into_iter().zip(&operator.outputs).filter(|(_, id)| !operator[**id].tells_presence());
    tables.ports("sl_outputs", &Vec::from_iter(traced.map(|(port, _)| port)))?;

    let mut text = tables.text;
    text.append(presence);
    let arguments: Vec<_> = arguments
        .into_iter()
        .filter(|&argument| !argument.is_empty() && (argument != "&sl_in" || !root.inputs.is_empty()))
        .collect();
    text.lines(&format!("static void sl_cycle(void)\n{{\n    {}({});\n}}\n\n", root.step, arguments.join(", ")));
    text.lines(&format!("int main(int sl_count, char **sl_arguments)\n{{\n    {}({context});", root.init));
    text.lines("    return sl_run(sl_count, sl_arguments, sl_inputs, sl_outputs);\n}");
    Ok(text.finish("main.c".into()))
}

/// The function that tells whether the clock of an output has ticked.
fn presence(names: &Names, inputs: &[Port], outputs: &[Port]) -> Text {
    let (operator, mut text) = (&names.program[names.root()], Text::default());
    text.line("static int sl_is_present(size_t sl_output)");
    text.open("{");
    text.line("switch (sl_output) {");
    for (position, &output) in operator.outputs.iter().filter(|&&id| !operator[id].tells_presence()).enumerate() {
        let tests = operator.clocks.samplings(operator.clocks.of_variable(output)).filter_map(|sampling| {
            let mut ports = operator.ports().zip(inputs.iter().chain(outputs));
            let (_, clock) = ports.find(|(port, _)| *port == sampling.variable)?;
            Some(match sampling.test {
                Test::True => clock.object.clone(),
                Test::False => format!("!{}", clock.object),
                Test::Match(position) => {
                    format!("{} == {}", clock.object, names.scalar(&Value::Enum(position), clock.ty))
                }
            })
        });
        let tests: Vec<String> = tests.collect();
        if !tests.is_empty() {
            text.lines(&format!("case {position}:\n    return {};", tests.join(" && ")));
        }
    }
    text.lines("default:\n    return 1;\n}");
    text.close("}");
    text.blank();
    text
}

/// A string literal, in which no character can end it or start a trigraph.
fn quoted(name: &str) -> String {
    let escaped = name.bytes().map(|byte| match byte {
        _ if byte.is_ascii_alphanumeric() || b"_:.".contains(&byte) => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

struct Tables<'a> {
    names: &'a Names<'a>,
    text: Text,
    types: IndexSet<Type, FxBuildHasher>,
}

impl Tables<'_> {
    fn ports(&mut self, name: &str, ports: &[Port]) -> Result<(), Box<Diagnostic>> {
        let mut rows = Vec::new();
        for port in ports {
            let Some(ty) = self.describe(port.ty) else {
                let message = format!("`{}` holds an imported type, which `main.c` cannot read or print", port.column);
                return Err(Diagnostic::error(Analysis::Generation, "E0703", port.place, message).into());
            };
            rows.push(format!("{{{}, &{}, &sl_type_{ty}}},", quoted(&port.column), port.object));
        }
        rows.push("{NULL, NULL, NULL}".into());
        self.array(&format!("static const struct sl_port {name}"), rows);
        self.text.blank();
        Ok(())
    }

    fn array(&mut self, head: &str, rows: Vec<String>) {
        self.text.open(format_args!("{head}[] = {{"));
        rows.iter().for_each(|row| self.text.line(row));
        self.text.close("};");
    }

    /// The address of a table that describes the arguments of a constructor as a structure, or else `NULL`.
    fn arguments(&mut self, variant: Type, constructor: &Constructor) -> Option<String> {
        let (TypeName { name, members, .. }, count) = (&self.names.types[&variant], constructor.arguments.len());
        if count == 0 {
            return Some("NULL".into());
        }
        let row = |(position, ty)| {
            Some(format!(
                "{{NULL, offsetof({name}, {}), &sl_type_{}}},",
                members[position as usize],
                self.describe(ty)?
            ))
        };
        let (rows, stem) =
            (constructor.parts().map(row).collect::<Option<_>>()?, format!("{name}_{}", constructor.first_part));
        self.array(&format!("static const struct sl_member sl_offsets_{stem}"), rows);
        self.text.line(format_args!(
            "static const struct sl_type sl_arguments_{stem} = {{SYNCLINE_STRUCT, sizeof({name}), {count}, NULL, sl_offsets_{stem}}};"
        ));
        Some(format!("&sl_arguments_{stem}"))
    }

    /// The number of the table of a type, if a trace can hold it.
    fn describe(&mut self, ty: Type) -> Option<usize> {
        if let Some(known) = self.types.get_index_of(&ty) {
            return Some(known);
        }
        let (c_name, mut element, mut members) = (self.names.declare(ty, ""), "NULL".to_owned(), Vec::new());
        let (kind, count): (String, usize) = match (ty.kind(), ty.numeric_kind()) {
            (TypeKind::Bool, _) => ("SYNCLINE_BOOL".into(), 1),
            (TypeKind::Char, _) => ("SYNCLINE_UNSIGNED".into(), 8),
            (TypeKind::Integer(integer), _) => {
                ((if integer.signed { "SYNCLINE_SIGNED" } else { "SYNCLINE_UNSIGNED" }).into(), integer.bits.into())
            }
            (_, Some(NumericKind::Float)) => ("SYNCLINE_FLOAT".into(), 0),
            (_, Some(_)) => (
                format!(
                    "(({c_name})0.5 > 0) ? SYNCLINE_FLOAT : ((({c_name})-1 > 0) ? SYNCLINE_UNSIGNED : SYNCLINE_SIGNED)"
                ),
                0,
            ),
            (TypeKind::Array { element: inner, size }, _) => {
                element = format!("&sl_type_{}", self.describe(*inner)?);
                ("SYNCLINE_ARRAY".into(), size.get())
            }
            (TypeKind::Enum { enumerators, .. }, _) => {
                let rows = enumerators.iter().zip(&self.names.types[&ty].values);
                members.extend(rows.map(|(name, value)| format!("{{{}, {value}, NULL}},", quoted(name))));
                ("SYNCLINE_ENUM".into(), enumerators.len())
            }
            (TypeKind::Struct(fields), _) => {
                for (field, member) in fields.iter().zip(&self.names.types[&ty].members) {
                    members.push(format!(
                        "{{{}, offsetof({c_name}, {member}), &sl_type_{}}},",
                        quoted(&field.name),
                        self.describe(field.ty)?
                    ));
                }
                ("SYNCLINE_STRUCT".into(), fields.len())
            }
            (TypeKind::Variant { constructors, tag, .. }, _) => {
                element = format!("&sl_type_{}", self.describe(*tag)?);
                for constructor in constructors {
                    members.push(format!(
                        "{{{}, 0, {}}},",
                        quoted(&constructor.name),
                        self.arguments(ty, constructor)?
                    ));
                }
                ("SYNCLINE_VARIANT".into(), constructors.len())
            }
            _ => return None,
        };
        let (number, _) = self.types.insert_full(ty);
        let table = if members.is_empty() { "NULL".into() } else { format!("sl_members_{number}") };
        if !members.is_empty() {
            self.array(&format!("static const struct sl_member {table}"), members);
        }
        self.text.line(format_args!(
            "static const struct sl_type sl_type_{number} = {{{kind}, sizeof({c_name}), {count}, {element}, {table}}};"
        ));
        Some(number)
    }
}

//! From the imperative IR to files of C.

mod context;
mod expr;
mod function;
mod helpers;
mod imports;
mod kcg;
mod main_program;
mod names;
mod scope;
mod statement;
mod text;
mod types;
mod variants;

use rayon::prelude::*;
use syncline_check::typed::{Constant, OperatorId, Program};
use syncline_model::diagnostic::Diagnostic;

use self::function::{Needs, Printed, context_parameter, parameter_list, step_parameters};
use self::names::Names;
use self::text::Text;
use crate::imperative::Function;
use crate::storage::{Footprint, Layout, Sizes};
use crate::{File, Generated, Options, Report};

/// `functions` and `footprints` go by operator.
pub fn files(
    program: &Program,
    functions: Vec<Option<Function>>,
    footprints: &[Footprint],
    options: &Options,
) -> Result<Generated, Box<Diagnostic>> {
    let names = Names::new(program, &functions, footprints, options.api)?;
    let printed = functions.into_par_iter().enumerate().filter_map(|(at, function)| {
        let id = OperatorId::new(at);
        Some((id, function::print(&names, footprints, id, &function?)))
    });
    let (types, code, needs) = assemble(&names, printed.collect());

    let (source, header) = rayon::join(|| root_source(&names, code, &needs), || root_header(&names, types));
    let mut files = vec![source, header];
    files.extend(if names.is_kcg() { kcg::files(&names) } else { native_files(&names) });
    if options.main {
        files.push(main_program::file(&names)?);
    }
    Ok(Generated { files, report: report(&names, &footprints[names.root().index()]) })
}

/// The types for the header, and the functions, with no reset that nothing calls.
fn assemble(names: &Names, printed: Vec<(OperatorId, Printed)>) -> (Vec<Text>, Vec<Text>, Needs) {
    let (mut types, mut code, mut needs) = (Vec::new(), Vec::new(), Needs::default());
    needs.resets.insert(names.root());
    for (id, Printed { types: own_types, reset, step }) in printed.into_iter().rev() {
        let reset = needs.resets.contains(&id).then_some(reset);
        for (text, own) in [step].into_iter().chain(reset) {
            needs.add(own);
            code.push(text);
        }
        types.push(own_types);
    }
    types.reverse();
    code.reverse();
    (types, code, needs)
}

/// A header that may be included twice, and from C++.
fn header(name: String, purpose: &str, includes: &[String], body: Text) -> File {
    let (mut text, guard) = (Text::file(purpose), format!("SYNCLINE_{}", name.replace('.', "_")));
    text.lines(&format!("#ifndef {guard}\n#define {guard}"));
    text.blank();
    includes.iter().for_each(|include| text.lines(include));
    text.blank();
    text.lines("#ifdef __cplusplus\nextern \"C\" {\n#endif");
    text.blank();
    text.append(body);
    text.blank();
    text.lines("#ifdef __cplusplus\n}\n#endif");
    text.blank();
    text.line("#endif");
    text.finish(name)
}

fn include(name: &str) -> String {
    format!("#include \"{name}\"")
}

fn native_files(names: &Names) -> Vec<File> {
    let mut types = Text::default();
    names.define_types(&mut types);
    let mut includes = vec!["#include <stdbool.h>\n#include <stdint.h>".to_owned()];
    includes.extend(imports::has_types(names).then(|| include(imports::TYPES_HEADER)));
    let mut files = vec![header(format!("{}_types.h", names.stem), "The types of the model.", &includes, types)];
    files.extend(imports::native_files(names));
    files
}

fn root_header(names: &Names, types: Vec<Text>) -> File {
    let mut text = Text::default();
    text.append_all(types);
    let (operator, root) = (&names.program[names.root()], names.of(names.root()));
    let context = parameter_list(context_parameter(names).map(|(start, name)| start + name));
    if names.has_global_context() {
        text.line(format_args!("extern {} {};", root.state, names.context));
        text.blank();
    }
    text.comment("Clears the context and makes the next cycle the first. Call it before the first cycle.");
    text.line(format_args!("void {}({context});", root.init));
    text.blank();
    text.comment("Makes the next cycle the first again.");
    text.line(format_args!("void {}({context});", root.reset));
    text.blank();
    text.notes(&operator.notes);
    text.comment("Runs one cycle.");
    text.mark(&[operator.place]);
    text.line(format_args!(
        "void {}({});",
        root.step,
        parameter_list(step_parameters(names).into_iter().map(|(start, name)| start + name))
    ));
    let includes = match names.is_kcg() {
        true => kcg::root_includes(names),
        false => {
            vec![include(&format!("{}_{}.h", names.stem, if imports::has_any(names) { "imports" } else { "types" }))]
        }
    };
    header(format!("{}.h", names.stem), &format!("The interface of {}.", operator.path), &includes, text)
}

fn root_source(names: &Names, code: Vec<Text>, needs: &Needs) -> File {
    let mut text = Text::file(&format!("The code of {}, and of all that it calls.", names.program[names.root()].path));
    text.lines(if needs.math { "#include <math.h>\n" } else { "" });
    text.lines("#include <stdbool.h>\n#include <stdint.h>\n#include <string.h>");
    // The helpers come before all macros of the model, which KCG's interface has in its headers.
    let own_header = include(&format!("{}.h", names.stem));
    text.lines(if names.is_kcg() { "" } else { &own_header });
    text.blank();
    if !needs.helpers.is_empty() {
        text.comment("Integer arithmetic that wraps, and has a result for all operands.");
        needs.helpers.iter().for_each(|helper| helper.define(&mut text));
    }
    text.lines(if names.is_kcg() { &own_header } else { "" });
    text.blank();
    for &is_guarantee in &needs.assertions {
        let name = if is_guarantee { "SYNCLINE_GUARANTEE" } else { "SYNCLINE_ASSUME" };
        text.comment("Define this macro to be told of a false assertion.");
        text.lines(&format!("#ifndef {name}\n#define {name}(name, holds) ((void)(holds))\n#endif"));
        text.blank();
    }
    for constant in needs.constants.iter().filter(|_| !names.is_kcg()) {
        define_constant(names, &mut text, &names.program[*constant], &names.constants[constant.index()], "static ");
    }
    text.blank();
    names.define_states(&mut text);
    text.append_all(code);
    init(names, &mut text);
    text.finish(format!("{}.c", names.stem))
}

fn define_constant(names: &Names, text: &mut Text, constant: &Constant, name: &str, storage: &str) {
    let Some(value) = &constant.value else { return };
    text.mark(&[constant.place]);
    if names.is_macro_constant(constant) {
        let cast = if names.is_kcg() { format!("({})", names.type_name(constant.ty)) } else { String::new() };
        text.line(format_args!("#define {name} ({cast}{})", names.scalar(value, constant.ty)));
    } else {
        names.define_object(text, &format!("{storage}const {}", names.declare(constant.ty, name)), value, constant.ty);
    }
}

fn init(names: &Names, text: &mut Text) {
    let (root, context) = (names.of(names.root()), context_parameter(names));
    text.lines(if names.is_kcg() { "#ifndef KCG_USER_DEFINED_INIT" } else { "" });
    text.line(format_args!(
        "void {}({})",
        root.init,
        parameter_list(context.clone().map(|(start, name)| start + name))
    ));
    text.open("{");
    match context {
        Some((_, name)) => text.line(format_args!("(void)memset({name}, 0, sizeof(*{name}));")),
        None => root
            .outputs
            .iter()
            .chain([&names.context])
            .for_each(|name| text.line(format_args!("(void)memset(&{name}, 0, sizeof({name}));"))),
    }
    text.line(format_args!("{}({});", root.reset, context.map_or("", |context| context.1)));
    text.close("}");
    text.lines(if names.is_kcg() { "#endif" } else { "" });
}

fn report(names: &Names, footprint: &Footprint) -> Report {
    let (operator, mut sizes) = (&names.program[names.root()], Sizes::new(names.api));
    let outputs = operator.outputs.iter().map(|&output| sizes.of(operator[output].ty));
    let mut members: Vec<Layout> = if names.is_kcg() { outputs.collect() } else { vec![Layout::structure(outputs)] };
    members.extend(footprint.members.iter().chain([&footprint.scratch]));
    Report {
        step: names.of(names.root()).step.clone(),
        state_bytes: Layout::structure(members).size,
        scratch_bytes: footprint.scratch.size,
        stack_bytes: footprint.stack,
    }
}

use crate::ast::*;
use crate::diagnostic::Locator;
use crate::syntax::parse_file;
use crate::{Source, Sources};

/// The tree, and each error as its code and line.
fn read(text: &str) -> (File, String) {
    let mut sources = Sources::default();
    let (file, errors) = parse_file(text, sources.add(Source::new("test.scade", text)));
    let errors: Vec<_> =
        errors.iter().map(|error| format!("{}:{}", error.code, sources.locate(error.primary.place).line)).collect();
    (file, errors.join(" "))
}

/// Each text must give its errors and no other, and a later declaration must still be read.
#[track_caller]
fn assert_errors(cases: &[(&str, &str)], before: &str, after: &str) {
    let wrong: Vec<_> = cases
        .iter()
        .filter_map(|&(text, expected)| {
            let (file, errors) = read(&format!("{before}{text}{after}\nconst Later: bool = true;"));
            let goes_on =
                matches!(file.declarations.last(), Some(Declaration::Constant(last)) if last.name.name == "Later");
            (errors != expected || !goes_on).then(|| format!("{text}\n  gives {errors}; goes on: {goes_on}"))
        })
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn one_fault_in_an_equation_gives_one_message() {
    let cases = [
        ("y = x\nz = 1;", "E0102:1"),
        ("y = x", "E0102:1"),
        ("y = x == 1;", "E0105:1"),
        ("y = !x && z != 1 || x % 2;", "E0105:1 E0105:1 E0105:1 E0105:1 E0105:1"),
        ("y = x; // why; not\n(* nor\nthis *)", "E0105:1 E0105:2"),
        ("y = (x + 1;\nz = 2;", "E0103:1"),
        ("y = f(x, [1, 2);\nz = 2;", "E0103:1"),
        ("y = x + 1);", "E0101:1"),
        ("y = f(x; z);", "E0103:1"),
        ("y = f(x,);", "E0101:1"),
        ("y = fby(x +; 1; 0);", "E0101:1"),
        ("y = fby(x, 1, 0);", "E0101:1"),
        ("y = x +;\nz = * 2;", "E0101:1 E0101:2"),
        ("y = x & z;", "E0108:1"),
        ("y = \"text\";", "E0106:1"),
        ("y = 'ab';", "E0106:1"),
        ("y = 1e5;", "E0106:1"),
        ("y = case x of | 1: 2 | _: 3;", "E0101:1"),
        ("y = Op<<3>>(x);", "E0101:1"),
        ("y = (map + <<3>>)(x, z);", "E0101:1"),
        ("y = (mapw Op <<3>>)(x);", "E0101:1"),
        ("y = (fold Op <<3>> if c)(x);", "E0101:1"),
        ("y = (activate Op every a and b)(x);", "E0101:1"),
        ("y = last x;", "E0101:1"),
        ("y[0] = 1;", "E0101:1"),
        ("(y, z) = f(x);", "E0101:1"),
        ("y = 1;;", "E0101:1"),
        ("assume x > 0;", "E0101:1"),
        ("if c then y = 1; else y = 2;", "E0101:1"),
        ("var t: bool;\ny = 1;", "E0101:1"),
        ("state = 1;\ny = state + 1;\nz = if state then 1 else 2;", "E0104:1"),
        ("débit = 1;\ny = débit;", "E0108:1"),
    ];
    assert_errors(&cases, "node N(x: int32) returns (y: int32) let ", "\ntel");
}

#[test]
fn one_fault_in_a_control_block_gives_one_message() {
    let cases = [
        ("automaton initial state A let y = 1; tel", "E0101:2"),
        ("automaton initial state A let y = 1; tel\ny = 2;", "E0101:2"),
        ("automaton initial state A let y = 1;\nstate B let y = 2; tel returns ..;", "E0103:1"),
        ("automaton initial state A y = 1; z = 2;\nstate B returns ..;", "E0101:1"),
        ("automaton initial state A until if c B;\nif d + restart A;\nstate B returns ..;", "E0101:1 E0101:2"),
        ("automaton initial state A until c restart B;\nstate B returns ..;", "E0101:1"),
        ("automaton initial state A unless c restart B;\nstate B returns ..;", "E0101:1"),
        ("automaton initial state A until if c restart B\nstate B returns ..;", "E0102:1"),
        ("automaton initial state A let tel\nif c restart A; returns ..;", "E0101:2"),
        ("automaton initial state A let tel;\nstate B let y = +; tel returns ..;", "E0101:1 E0101:2"),
        ("automaton initial A let y = 1; tel\nstate B let tel returns ..;", "E0101:1"),
        ("automaton initial state default\nuntil if c restart default; returns ..;", "E0104:1"),
        ("activate if c then y = 1; returns ..;", "E0101:1"),
        ("activate if c then y = 1 else y = 2; returns ..;", "E0102:1"),
        ("automaton initial state A y = 1;\ny;", "E0101:2"),
        ("activate if c y = 1; else y = 2; returns ..;", "E0101:1"),
        ("activate if c then y = 1; elsif d then y = 2; else y = 3; returns ..;", "E0101:1"),
        ("activate when m match | A y = 1; | B: let y = 2; tel returns ..;", "E0101:1"),
    ];
    assert_errors(&cases, "node N(x: int32) returns (y: int32) let ", "\ntel");
}

#[test]
fn one_fault_in_a_declaration_gives_one_message() {
    let cases = [
        ("const A: int32 = 1\nB: int32 = 2;", "E0102:1"),
        ("const A = 1;\nB: int32 = ;", "E0101:1 E0101:2"),
        ("type T = int32[4];", "E0101:1"),
        ("type T = {a: bool; b: bool};", "E0101:1"),
        ("type T = {type: bool, b: bool};", "E0104:1"),
        ("type T = {a: bool b: bool};", "E0103:1"),
        ("type T = enum {A = 1, B};", "E0103:1"),
        ("type T = enum {};", "E0101:1"),
        ("node N(a: bool, b: int32) returns (y: bool) y = a;", "E0101:1"),
        ("node N(a: bool;) returns (y: bool) y = a;", "E0101:1"),
        ("node N(a: bool returns (y: bool) y = a;", "E0103:1"),
        ("node N(a: bool) return (y: bool) let y = a; tel", "E0101:1"),
        ("node N(a: bool) let y = a; tel", "E0101:1"),
        ("node N(a: bool) returns (y: bool);\nlet y = a; tel", "E0101:2"),
        ("node N(a: bool) returns (y: bool)\nlet y = a;", "E0103:2"),
        ("node N(a: bool) returns (y: bool)\nvar t: bool;\nt = a; y = t; tel", "E0101:3"),
        ("node N(a: bool) returns (y: bool)\nt = a;\ny = t; tel", "E0101:3"),
        ("node N(a: bool) returns (y: bool) var t: bool = true; let tel", "E0101:1"),
        ("node N(last, b: bool) returns (y: bool) y = last or b;", "E0104:1"),
        ("node N(bool a; b: bool) returns (y: bool) y = b;", "E0101:1"),
        ("node imported N(a: bool) returns (y: bool)", "E0102:1"),
        ("node map(a: bool) returns (y: bool) y = a;", "E0104:1"),
        ("private node N() returns () let tel", "E0101:1"),
        ("nod N(a: bool) returns (y: bool) let y = a; tel", "E0101:1"),
        ("package P const A: bool = true; end", "E0102:1"),
        ("end;", "E0101:1"),
        ("package P const : bool = true; B: bool = true; end;", "E0101:1"),
        ("node N(x: last = 0) returns () let tel", "E0101:1"),
        ("node N() returns () var : bool; let tel", "E0101:1"),
        (
            "<<<<<<< ours\nconst A: T = 1;\n||||||| base\nconst A: T = 0;\n=======\nconst A: T = ;\n>>>>>>> theirs",
            "E0109:1",
        ),
    ];
    assert_errors(&cases, "", "");
}

#[test]
fn what_is_never_closed_is_one_error() {
    assert_eq!(read("package P node N() returns () let /* x").1, "E0107:1");
    assert_eq!(read("package P\nconst A: T = 1;").1, "E0103:2");
}

#[test]
fn a_declaration_that_fails_keeps_its_name() {
    let (file, _) =
        read("const A: = 1; type E = enum {On, Off,}; node N(a: ; b: bool) returns (y: bool) let y = (; tel");
    let [Declaration::Constant(constant), Declaration::Type(ty), Declaration::Operator(operator)] =
        &file.declarations[..]
    else {
        panic!("{file:?}")
    };
    assert_eq!(constant.ty.kind, TypeKind::Error);
    assert!(matches!(&ty.definition, Some(TypeDefinition::Enum(names)) if names.len() == 2));
    assert!(operator.damaged && operator.interface.inputs.len() == 2);
    let statement = &operator.body.as_ref().unwrap().statements[0];
    assert!(matches!(&statement.kind, StatementKind::Equation { value, .. } if value.kind == ExprKind::Error));
}

#[test]
fn text_that_is_not_scade_gives_a_bounded_report() {
    let (_, errors) = read(&"& ~\n".repeat(10_000));
    assert!(errors.ends_with("E0110:101") && errors.split(' ').count() == 201, "{errors}");
}

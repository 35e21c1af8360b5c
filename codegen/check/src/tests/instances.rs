//! What `instantiate` makes of a program.

use super::{checked, error, instance};
use crate::instantiate;
use crate::typed::*;

fn values(operator: &Operator) -> Vec<&Value> {
    operator
        .exprs
        .iter()
        .filter_map(|expr| if let ExprKind::Value(value) = &expr.kind { Some(value) } else { None })
        .collect()
}

#[test]
fn each_instance_has_its_own_types_sizes_and_values() {
    let program = instance(
        "node Scale<<n>>(v: 'T^n) returns (y: 'T) where 'T numeric y = fby(v[n - 1] * 3 + n; n; 0);
         node Main(a: int8^2; b: float32^4) returns (c, d: int8; e: float32)
            c, d, e = ((Scale <<2>>)(a), (Scale <<2>>)(a), (Scale <<4>>)(b));",
        "Main",
    );
    let [small, large, root] = &program.operators[..] else { panic!("two instances and the root") };
    assert_eq!(program.root, Some(OperatorId(2)));
    assert_eq!(root.callees.iter().map(|callee| callee.0.0).collect::<Vec<_>>(), [0, 1]);
    assert_eq!(values(small), [3, 2, 0].map(Value::Integer).each_ref());
    assert_eq!(values(large), [3.0, 4.0, 0.0].map(Value::Float).each_ref());
    assert_eq!(large[large.inputs[0]].ty, Type::array(Type::FLOAT32, Size::Number(4)));
    let sizes = large.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Fby { delay, .. } => Some(delay.get()),
        ExprKind::Project { steps, .. } => {
            if let Step::Index(index) = steps[0] {
                Some(index.get())
            } else {
                None
            }
        }
        _ => None,
    });
    assert_eq!(sizes.collect::<Vec<_>>(), [3, 4]);
    assert!(program.operators.iter().flat_map(|operator| &operator.component_types).all(|ty| !ty.is_generic()));
}

#[test]
fn a_call_reaches_the_specialization_for_its_types() {
    let program = instance(
        "function imported Sum<<n>>(v: 'T^n) returns (y: 'T);
         function imported SumBytes<<k>>(v: uint8^k) returns (y: uint8) specialize Sum;
         function AnyOf<<k>>(v: bool^k) returns (y: bool) specialize Sum y = (fold $or$ <<k>>)(false, v);
         function Via(v: 'T^2) returns (y: 'T) y = (Sum <<2>>)(v);
         function Main(v: bool^2) returns (y: bool) y = Via(v);",
        "Main",
    );
    assert_eq!(program.operators.iter().map(|one| one.name()).collect::<Vec<_>>(), ["AnyOf", "Via", "Main"]);
    assert_eq!(program.operators[0].sizes, [("k".into(), Size::Number(2))]);
}

#[test]
fn only_what_the_root_uses_is_kept() {
    let program = instance(
        "type Spare = bool; Metres = float64; Fix = {#pragma kcg C:name n #end north: Metres}; Mode = enum {On};
         const Unused: bool = true; Origin: Fix = {north: 2 * 0.25}; sensor idle, live: bool;
         function Other() returns (y: bool) y = Unused and idle;
         function Main() returns (y: bool) y = live and Origin.north > 0 and On = On;",
        "Main",
    );
    assert_eq!(program.types.keys().map(|path| path.as_str()).collect::<Vec<_>>(), ["Metres", "Fix", "Mode"]);
    assert_eq!((program.operators.len(), program.constants.len(), program.sensors.len()), (1, 1, 1));
    assert_eq!(program.constants[0].value, Some(Value::Struct([Value::Float(0.5)].into())));
    let Spelling::Struct(fields) = &program.types[1].spelling else { panic!("a structure") };
    assert_eq!((&fields[0].0, kcg_pragmas(&fields[0].1).next()), (&Spelling::Named("Metres".into()), Some("C:name n")));
    let sensor = program.operators[0]
        .exprs
        .iter()
        .find_map(|expr| if let ExprKind::Sensor(id) = expr.kind { Some(id) } else { None });
    assert_eq!(program[sensor.unwrap()].path, "live");
}

#[test]
fn a_faulty_program_is_refused() {
    for text in [
        "function Main() returns (y: bool) y = Bad(); function Bad() returns (y: bool) y = 1;",
        "function Main() returns (y: bool) y = Bad; const Bad: bool = 1;",
        "function Main() returns (y: bool) y = Main();",
        "function Main(x: 'T) returns (y: 'T) y = x;",
    ] {
        assert!(instantiate(&checked(text).program, OperatorId(0)).is_err(), "{text}");
    }
}

#[test]
fn instances_that_multiply_are_bounded() {
    let level = |n: usize| {
        format!("function F{n}<<n>>() returns () () = ((F{0} <<2 * n>>)(), (F{0} <<2 * n + 1>>)());\n", n + 1)
    };
    let ends = "function imported F30<<n>>() returns (); function Main() returns () () = (F0 <<1>>)();";
    assert_eq!(error(&((0..30).map(level).collect::<String>() + ends)).code, "E0318");
}

#[test]
fn types_that_multiply_through_instances_are_bounded() {
    let level = |n: usize| format!("function F{n}(x: 'T) returns () () = F{}({{a: x, b: x}});\n", n + 1);
    let ends = "function F60(x: 'T) returns () _ = x; function Main() returns () () = F0(true);";
    assert_eq!(error(&((0..60).map(level).collect::<String>() + ends)).code, "E0317");
}

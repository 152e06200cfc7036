//! Variables, arrays and requests for a type.

use std::collections::BTreeMap;

use awk::{Array, ErrorKind, FromAwk, Interpreter, Scope, Value};

use crate::{finish, open};

#[test]
fn scalars_keep_their_types_and_bytes() {
    let values = [
        (Value::Number(1.5), "number"),
        (Value::String(b"a\0\xff longer than fourteen".into()), "string"),
        (Value::StrNum(b" 1e3".into()), "strnum"),
        (Value::Regex(b"a+".into()), "regexp"),
        (Value::Bool(true), "number|bool"),
        (Value::Unset, "unassigned"),
    ];
    for (value, name) in values {
        let mut awk = open("BEGIN { copy = given; printf typeof(copy) }");
        awk.set("given", &value).unwrap();
        assert_eq!(finish(&mut awk), name);
        assert_eq!(awk.get::<Value>("copy").unwrap(), value);
    }
}

#[test]
fn requests_follow_the_table_of_extensions() {
    fn granted<T: FromAwk>(awk: &mut Interpreter) -> String {
        let names = ["string", "strnum", "number", "regex", "bool", "array", "unassigned", "untyped", "missing"];
        names.into_iter().filter(|name| awk.get::<T>(name).is_ok()).collect::<Vec<_>>().join(" ")
    }
    let mut awk = open(
        r#"{ string = "2x"; strnum = $1; number = 0.25; regex = @/x/; bool = mkbool(1); array[1]; unassigned = never
             if (0) print untyped; CONVFMT = "%.1f" }"#,
    );
    awk.feed("07\n").unwrap();
    assert_eq!(granted::<String>(&mut awk), "string strnum number regex bool unassigned untyped");
    assert_eq!(granted::<f64>(&mut awk), "string strnum number bool unassigned untyped");
    assert_eq!(granted::<bool>(&mut awk), "bool");
    assert_eq!(granted::<Array>(&mut awk), "array untyped");
    assert_eq!((awk.get::<String>("number").unwrap(), awk.get::<f64>("string").unwrap()), ("0.2".into(), 2.0));
    assert_eq!(awk.get::<Option<f64>>("missing").unwrap(), None);
    let error = awk.get::<f64>("array").unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Type);
    assert_eq!(error.message(), "variable `array' has the type array, and cannot be given as number");
    assert_eq!(awk.context().convert::<u32>(-1).unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn special_variables_take_effect_between_chunks() {
    let mut awk = open("{ print $2 }");
    awk.feed("a b:c\n").unwrap();
    awk.set("FS", ":").unwrap();
    awk.feed("a b:c:d\n").unwrap();
    assert_eq!((awk.get::<i32>("NR").unwrap(), awk.get::<i32>("NF").unwrap()), (2, 3));
    assert_eq!(finish(&mut awk), "b:c\nc\n");
}

#[test]
fn a_string_may_replace_what_the_program_uses_as_a_number() {
    let mut awk = open("{ n += 1; print n }");
    awk.feed("\n").unwrap();
    awk.set("n", "41 and more than fourteen bytes").unwrap();
    awk.feed("\n").unwrap();
    assert_eq!(finish(&mut awk), "1\n42\n");
}

#[test]
fn nested_arrays_are_built_and_read() {
    let mut awk =
        open(r#"BEGIN { for (k in stock["fruit"]) seen[k]["twice"] = 2 * stock["fruit"][k]; stock[7] = "x" }"#);
    let stock = awk.array("stock").unwrap();
    let fruit = stock.subarray(&mut awk, "fruit").unwrap();
    for (name, count) in [("pear", 1), ("fig", 2), ("gone", 3)] {
        fruit.set(&mut awk, name, count).unwrap();
    }
    assert!(fruit.remove(&mut awk, "gone").unwrap());
    finish(&mut awk);
    assert_eq!(stock.get::<String>(&mut awk, "7").unwrap(), "x");
    assert_eq!(fruit.entries::<String, i32>(&mut awk).unwrap(), [("pear".into(), 1), ("fig".into(), 2)]);
    let seen: BTreeMap<String, BTreeMap<String, i32>> = awk.get("seen").unwrap();
    assert_eq!((seen.len(), seen["fig"]["twice"]), (2, 4));
    assert_eq!(stock.get::<Option<f64>>(&mut awk, "none").unwrap(), None);
    assert!(!stock.contains(&mut awk, "none").unwrap());
    assert_eq!(stock.subarray(&mut awk, 7).unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn storing_an_array_copies_it() {
    let mut awk = open(r#"BEGIN { a["self"]["n"] = 2; print a["n"], b["n"], b["self"]["n"], length(a["self"]) }"#);
    let array = awk.array("a").unwrap();
    array.set(&mut awk, "n", 1).unwrap();
    array.set(&mut awk, "self", &array).unwrap();
    awk.set("b", &array).unwrap();
    assert_eq!(finish(&mut awk), "1 1 1 1\n");
}

#[test]
fn argv_and_environ_are_arrays_like_others() {
    let mut awk = open(r#"END { print x, ARGV[0]; system("echo $ADDED") }"#);
    awk.array("ARGV").unwrap().set(&mut awk, 1, "x=5").unwrap();
    awk.set("ARGC", 2).unwrap();
    awk.array("ENVIRON").unwrap().set(&mut awk, "ADDED", "yes").unwrap();
    assert_eq!(finish(&mut awk), "5 awk\nyes\n");
}

#[test]
fn a_handle_outlives_its_variable_and_its_interpreter() {
    let mut awk = open("BEGIN { a[1][2]; b[1] } END { delete a }");
    awk.feed("").unwrap();
    let (deleted, kept) = (awk.array("a").unwrap().subarray(&mut awk, 1).unwrap(), awk.array("b").unwrap());
    finish(&mut awk);
    drop(awk);
    assert_eq!((deleted.len(), kept.len()), (0, 1));
}

#[test]
fn misuse_of_names_and_arrays_is_refused() {
    let (mut awk, mut other) = (open("function f() {} BEGIN { a[1]; s = 1 }"), open(""));
    finish(&mut awk);
    for name in ["", "1x", "a b", "if", "length", "x::y::z", "f", "a"] {
        assert!(awk.set(name, 1).is_err(), "{name}");
    }
    assert!(awk.array("s").is_err());
    assert!(awk.array("SYMTAB").unwrap().clear(&mut awk).is_err());
    let array = awk.array("a").unwrap();
    assert_eq!(array.set(&mut other, 1, 1).unwrap_err().kind(), ErrorKind::Usage);
    assert_eq!(other.set("a", &array).unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn totals_can_be_read_when_nothing_matched() {
    let mut awk = open("/x/ { n++; seen[$1]++; last = $0 }");
    finish(&mut awk);
    assert_eq!(awk.get::<Option<u64>>("n").unwrap(), None);
    assert_eq!((awk.get::<u64>("n").unwrap(), awk.get::<String>("last").unwrap()), (0, String::new()));
    assert!(awk.get::<Array>("seen").unwrap().is_empty());
    assert_eq!(awk.get::<u64>("misspelled").unwrap_err().kind(), ErrorKind::Type);
}

//! Tests of reading symmetric nets.

use expect_test::expect;

use crate::{Format, ParsedFile};

/// XML from a short form: `add(x y)` is an operator on subterms, `?v` a variable, `'a` a constant, `2` a number,
/// `#2` a value of the range 1..3, and `all:S` all of a sort.
fn term(short: &str) -> String {
    let (mut xml, mut open) = (String::new(), Vec::new());
    for word in short.replace('(', "( ").replace(')', " )").split_whitespace() {
        let leaf = match word.split_at(1) {
            (")", _) => format!("</{}>", open.pop().unwrap()),
            _ if let Some(name) = word.strip_suffix('(') => {
                xml += &format!("{}<{}>", if open.is_empty() { "" } else { "<subterm>" }, name.replace('~', " "));
                open.push(name.split('~').next().unwrap().to_owned());
                continue;
            }
            ("?", name) => format!("<variable refvariable='{name}'/>"),
            ("'", name) => format!("<useroperator declaration='{name}'/>"),
            ("#", n) => format!(
                "<finiteintrangeconstant value='{n}'><finiteintrange start='1' end='3'/></finiteintrangeconstant>"
            ),
            _ if let Some(sort) = word.strip_prefix("all:") => format!("<all><usersort declaration='{sort}'/></all>"),
            _ if word.parse::<u32>().is_ok() => format!("<numberconstant value='{word}'><positive/></numberconstant>"),
            _ => format!("<{word}/>"),
        };
        let (before, after) = if open.is_empty() { ("", "") } else { ("<subterm>", "</subterm>") };
        xml += &format!("{}{leaf}{after}", if word == ")" { "" } else { before });
    }
    xml
}

fn label(name: &str, short: &str) -> String {
    if short.is_empty() { String::new() } else { format!("<{name}><structure>{}</structure></{name}>", term(short)) }
}

fn place(id: &str, sort: &str, marking: &str) -> String {
    let sort = format!("<type><structure><usersort declaration='{sort}'/></structure></type>");
    format!("<place id='{id}'>{sort}{}</place>\n", label("hlinitialMarking", marking))
}

fn transition(id: &str, condition: &str) -> String {
    format!("<transition id='{id}'>{}</transition>\n", label("condition", condition))
}

fn arc(source: &str, target: &str, inscription: &str) -> String {
    format!("<arc source='{source}' target='{target}'>{}</arc>\n", label("hlinscription", inscription))
}

fn document(nodes: &[String]) -> String {
    let variable =
        |id, sort| format!("<variabledecl id='{id}' name='{id}'><usersort declaration='{sort}'/></variabledecl>");
    let variables =
        [("x", "E"), ("y", "E"), ("n", "N"), ("w", "EN"), ("f", "B")].map(|(id, sort)| variable(id, sort)).concat();
    let operator = |id, body| {
        format!(
            "<namedoperator id='{id}'><parameter>{}</parameter><def>{}</def></namedoperator>",
            variable(id, "E"),
            term(body)
        )
    };
    format!(
        "<pnml><net id='net'><page id='page'>\n{}</page><declaration><structure><declarations>{variables}
        <namedsort id='ENE'><productsort><usersort declaration='EN'/><usersort declaration='E'/></productsort></namedsort>
        <namedsort id='EN'><productsort><usersort declaration='E'/><usersort declaration='N'/></productsort></namedsort>
        <namedsort id='E'><cyclicenumeration><feconstant id='a' name='A'/><feconstant id='b' name='B'/>
          <feconstant id='c' name='C'/></cyclicenumeration></namedsort>
        <namedsort id='N'><finiteintrange start='1' end='3'/></namedsort>
        <namedsort id='D'><dot/></namedsort><namedsort id='B'><bool/></namedsort>
        <partition id='P'><usersort declaration='E'/>
          <partitionelement id='low'><useroperator declaration='a'/><useroperator declaration='b'/></partitionelement>
          <partitionelement id='high'><useroperator declaration='c'/></partitionelement></partition>
        {}{}</declarations></structure></declaration></net></pnml>",
        nodes.concat(),
        operator("skip", "successor(successor(?skip))"),
        operator("loop", "useroperator~declaration='loop'(?loop)"),
    )
}

fn read(nodes: &[String]) -> ParsedFile {
    crate::ParsedFile::read(&document(nodes), Format::Pnml)
}

/// The unfolding without its empty places.
fn unfolded(nodes: &[String]) -> String {
    let parsed = read(nodes);
    assert_eq!(parsed.errors, []);
    let text = parsed.unfold(&document(nodes)).unwrap().replace('"', "");
    text.lines().filter(|line| line.contains(['=', ':'])).map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_colour_may_be_called_what_tools_call_a_place() {
    for name in ["input", "Output", "port", "store", "START"] {
        let parsed = read(&[place("p", "D", "").replace("<type>", &format!("<type><text>{name}</text>"))]);
        assert_eq!(parsed.errors, [], "{name}");
        assert_eq!(parsed.model.marking.counts(), [0], "{name}");
    }
}

#[test]
fn multisets_and_nested_tuples() {
    let net = [
        place("p", "E", "subtract(numberof(2 all:E) 'a add('a 'a 'b))"),
        place("q", "ENE", "tuple(tuple('high add(#1 scalarproduct(3 #3))) 'low)"),
        place("d", "D", "numberof(2 dotconstant)"),
        transition("t", "equality(?w tuple(predecessor(?x) #2))"),
        arc("p", "t", "subtract(all:E ?x)"),
        arc("t", "q", "tuple(?w useroperator~declaration='skip'(?x))"),
        arc("d", "t", ""),
    ];
    expect![[r#"
        place p[B] = 1
        place p[C] = 2
        place q[C,1,A] = 1
        place q[C,1,B] = 1
        place q[C,3,A] = 3
        place q[C,3,B] = 3
        place d = 2
        transition t[A,C,2]: p[B] + p[C] + d -> q[C,2,C]
        transition t[B,A,2]: p[A] + p[C] + d -> q[A,2,A]
        transition t[C,B,2]: p[A] + p[B] + d -> q[B,2,B]
    "#]]
    .assert_eq(&unfolded(&net));
}

#[test]
fn conditions() {
    let bindings = |condition| {
        let parsed = read(&[transition("t", condition)]);
        assert_eq!(parsed.errors, []);
        parsed.model.names.transitions.join(" ")
    };
    assert_eq!(bindings("and(lessthan(?x ?y) not(equality(?y 'b)))"), "t[A,C] t[B,C]");
    assert_eq!(bindings("imply(greaterthanorequal(?n #2) ?f)"), "t[1,false] t[1,true] t[2,true] t[3,true]");
    assert_eq!(bindings("equality(partitionelementof~refpartition='P'(?x) 'high)"), "t[C]");
    assert_eq!(bindings("inequality(?x 'high)"), "t[A] t[B]");
    assert_eq!(bindings("contains('low add(?x ?y))"), "t[A,B] t[B,A]");
    assert_eq!(bindings("equality(add(?x ?y) add('a 'c))"), "t[A,C] t[C,A]");
    assert_eq!(bindings("gt(cardinalityof(add(?x 'b) 'b) 1)"), "t[B]");
    assert_eq!(bindings("equality(mod(addition(?n cardinality(all:E)) 2) 0)"), "t[1] t[3]");
    assert_eq!(bindings("equality('a 'b)"), "");
}

#[test]
fn a_partition_can_be_the_sort_of_a_place() {
    let net = [place("p", "P", "'low"), transition("t", ""), arc("p", "t", "partitionelementof~refpartition='P'(?x)")];
    expect![[r#"
        place p[low] = 1
        transition t[A]: p[low] -> ()
        transition t[B]: p[low] -> ()
        transition t[C]: p[high] -> ()
    "#]]
    .assert_eq(&unfolded(&net));
}

#[test]
fn an_inhibitor_arc_tests_each_of_its_colours() {
    let inhibitor =
        arc("p", "t", "add(numberof(2 'a) 'b numberof(0 'c))").replace("'t'>", "'t'><type value='inhibitor'/>");
    expect![[r#"
        transition t: () -> () when p[A] < 2 and p[B] == 0
    "#]]
    .assert_eq(&unfolded(&[place("p", "E", ""), transition("t", ""), inhibitor]));
}

#[test]
fn tapaal_writes_the_dot_as_an_operator_and_inhibits_by_any_colour() {
    let inhibitor = arc("p", "t", "'a").replace("'t'>", "'t' type='tapnInhibitor' weight='1'>");
    let net = [place("p", "E", ""), place("d", "D", "numberof(2 'dot)"), transition("t", ""), inhibitor];
    assert_eq!(unfolded(&net), "place d = 2\ntransition t: () -> () when p[A] == 0 and p[B] == 0 and p[C] == 0\n");
}

#[test]
fn questions_take_the_names_and_the_ids_of_values() {
    let parsed = read(&[place("p", "EN", "")]);
    let ask = |text| parsed.parse_question(text).unwrap();
    assert_eq!(ask("bounded(p[b, 2])"), petri_net::Question::PlacesBounded(vec![petri_net::PlaceId(4)]));
    assert_eq!(ask("bounded(p[B,2])"), ask("bounded(p[b, 2])"));
    assert_eq!(ask("bounded(p[B, all])"), ask("bounded(p[b, all])"));
}

#[test]
fn no_part_of_a_net_is_dropped_without_an_error() {
    let nodes = [
        place("p", "ENE", "tuple(tuple('low #1) all:E)"),
        transition("t", "and(lessthan(?n #3) equality(partitionelementof~refpartition='P'(?x) 'low))"),
        arc("p", "t", "numberof(2 tuple(?w useroperator~declaration='skip'(?x)))"),
    ];
    let text = document(&nodes);
    for (at, _) in text.match_indices(['<', '\'']).step_by(2) {
        let mutant = format!("{}z{}", &text[..=at], &text[at + 1..]);
        let parsed = crate::ParsedFile::read(&mutant, Format::Pnml);
        let is_broken =
            parsed.source.colours.meanings.values().any(|meaning| *meaning == crate::meaning::Meaning::Broken);
        assert!(!is_broken || !parsed.errors.is_empty(), "{mutant}");
    }
}

#[test]
fn what_cannot_be_read_is_an_error() {
    let errors =
        |nodes: &[String]| read(nodes).errors.iter().map(|error| error.message.clone() + "\n").collect::<String>();
    let net = [
        place("p", "E", "#1"),
        place("q", "Z", ""),
        place("r", "E", "?x"),
        place("s", "E", "strings('a)"),
        "<place id='u'><type><structure><integer/></structure></type></place>\n".to_owned(),
        "<place id='v'><hlinitialMarking><text>1'a</text></hlinitialMarking></place>\n".to_owned(),
        transition("t", "equality(?x ?n)"),
        arc("p", "t", ""),
    ];
    let endless = [place("p", "E", "useroperator~declaration='loop'('a)")];
    expect![[r#"
        expected a term of sort `E`, found one of sort `N`
        nothing declares `Z`
        this variable has no value here
        symmetric nets have no operator `strings` of arity 1
        `integer` is no sort of a symmetric net, whose sorts are finite
        expected a `<structure>`: the `<text>` of a high-level label is not read
        expected a term of sort `E`, found one of sort `N`
        expected an `<hlinscription>`
        the declarations expand too far: the limit is 256 levels, and a million terms more than the file has bytes
    "#]]
    .assert_eq(&(errors(&net) + &errors(&endless)));
}

use super::*;

fn expanded(body: &str) -> Result<String, String> {
    let source = Source::new("test.xacro", &format!("<robot xmlns:xacro='http://ros.org/wiki/xacro'>{body}</robot>"));
    let arguments = [("side".to_string(), "left".to_string())].into();
    let (root, _) = expand(&source, &arguments).map_err(|error| error.to_string())?;
    Ok(String::from_iter(root.children.iter().map(Element::to_string)).replace('\n', ""))
}

/// The values on the right are Python's.
#[test]
fn expressions_come_out_as_in_python() {
    for (expression, value) in [
        ("1 + 2 * 3 - 4", "3"),
        ("-2 ** 2", "-4"),
        ("2 ** -1", "0.5"),
        ("2 ** 3 ** 2", "512"),
        ("8 / 4 / 2", "1.0"),
        ("-7 // 2", "-4"),
        ("-7 % 3", "2"),
        ("1e-3 * .5", "0.0005"),
        ("degrees(math.pi / 2)", "90.0"),
        ("int('12') + 1", "13"),
        ("max(1, 2.5, 2)", "2.5"),
        ("'a' + str(1) if not 1 > 2 else nothing", "a1"),
        ("3 > 2 > 1", "True"),
        ("(3 > 2) > 1", "False"),
        ("1 > 2 > nothing", "False"),
        ("2 == 2 in [2] and 1 is not 2 != 1", "True"),
        ("'abcde'[1:-1]", "bcd"),
        ("'abcde'[::-2]", "eca"),
        ("'abcde'[3:0:-1] + 'abc'[-9:1] + 'abc'[5:]", "dcba"),
        ("[1, 2, 3][1:]", "[2, 3]"),
        ("0 or '' or 'b'", "b"),
        ("'x' not in ['y', 'z'] and 'bc' in 'abc'", "True"),
        ("'1 2 3'.split()[-1]", "3"),
        ("dict(a=1, b={'c': 4})['b'].c", "4"),
        ("'$(arg side)' == 'left'", "True"),
        ("'%s_link' % 'left'", "left_link"),
        ("'%d %.2f' % (3.9, 0.125)", "3 0.12"),
        ("'%03d|%-4s|%4s|%+.1e|100%%' % (-7, 'é', True, 1250)", "-07|é   |True|+1.2e+03|100%"),
        ("'%s %i' % (1.0, -0.5)", "1.0 0"),
        ("'%s' % ('ab',)", "ab"),
        ("'{}_{}'.format('a', 1)", "a_1"),
        ("'{1}{0}{side}{{}}'.format(1, 2.0, side='l')", "2.01l{}"),
        ("'{:.2f} {:02d} {:*^5} {:+06.1f} {:.2}'.format(pi, 7, 'ab', 2.25, 'xyz')", "3.14 07 *ab** +002.2 xy"),
        ("format(2, '.1f')", "2.0"),
        ("'_'.join(['a', str(1)])", "a_1"),
        ("'_'.join(('ab',))", "ab"),
        ("f'{1 + 1:02d}_{[4, 5][1:][0]}_{pi / 2:.3f}{{}}' + 'x'", "02_5_1.571{}x"),
        ("f'{None} {1e-5}'", "None 1e-05"),
    ] {
        assert_eq!(
            expanded(&format!("<a v=\"${{{expression}}}\"/>")),
            Ok(format!("<a v=\"{value}\"/>")),
            "{expression}"
        );
    }
}

#[test]
fn formats_that_are_wrong_or_unknown_are_refused_by_name() {
    for (expression, cause) in [
        ("'%g' % 1", "know the format `%g`"),
        ("'%é' % 1", "know the format `%é`"),
        ("'5%' % 1", "know the format `%`"),
        ("'%s %d' % 1", "no value for `%d`"),
        ("'%s' % (1, 2)", "field for the value `2`"),
        ("'%d' % 'a'", "`a` is not a number"),
        ("'{:,}'.format(1)", "know the format `,`"),
        ("'{:d}'.format(1.5)", "needs a whole number"),
        ("'{side}'.format(1)", "no value for `{side}`"),
        ("'{:{}}'.format(1, 2)", "braces within"),
        ("f'{1!r}'", "know the field `{1!r}`"),
        ("'_'.join([1])", "needs texts"),
        ("'%.99999999f' % 1", "longer than the limit"),
        ("'{0:9000}{0:9000}'.format(1)", "longer than the limit"),
        ("('%9000d' % 1).join('abc')", "longer than the limit"),
    ] {
        let error = expanded(&format!("<a v=\"${{{expression}}}\"/>")).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn macros_take_defaults_blocks_and_their_callers_properties() {
    let text = r#"
        <xacro:arg name="side" default="right"/> <xacro:arg name="on" default="false"/>
        <xacro:property name="double" value="${2 * size}"/> <xacro:property name="size" value="3"/>
        <xacro:macro name="chain" params="n size:=^ at:='0 0 1' *first **rest">
            <link name="$(arg side)_${n}" at="${at}" size="${size}" kept="$${n}"><xacro:insert_block name="rest"/></link>
            <xacro:if value="${n > 1}"><xacro:chain n="${n - 1}" at="${double}"><b/><c/></xacro:chain></xacro:if>
            <xacro:unless value="$(arg on)"><xacro:insert_block name="first"/></xacro:unless>
        </xacro:macro>
        <gazebo><plugin file="$(arg unknown)"/></gazebo>
        <xacro:chain n="2"><x/><y><z/></y></xacro:chain>"#;
    let links = r#"<link name="left_2" at="0 0 1" size="3" kept="${n}"><z/></link><link name="left_1" at="6" size="3" kept="${n}"/>"#;
    assert_eq!(expanded(text), Ok(format!("{links}<b/><x/>")));
}

#[test]
fn templates_without_end_and_code_are_refused() {
    let doubling = |first: &str, each: fn(usize) -> String| first.to_string() + &String::from_iter((1..40).map(each));
    let calls = doubling("<xacro:macro name='m0'><a/></xacro:macro>", |n| {
        format!("<xacro:macro name='m{n}'><xacro:m{0}/><xacro:m{0}/></xacro:macro>", n - 1)
    });
    let texts = doubling("<xacro:property name='p0' value='ab'/>", |n| {
        format!("<xacro:property name='p{n}' value='${{p{0}}}${{p{0}}}'/>", n - 1)
    });
    for (body, cause) in [
        ("<xacro:macro name='m'><xacro:m/></xacro:macro><xacro:m/>", "nested more than"),
        (&format!("{calls}<xacro:m39/>"), "grows without end"),
        (&format!("{texts}<a v='${{p14}}'/>"), "longer than the limit"),
        ("<xacro:property name='p' value='${p + 1}'/><a v='${p}'/>", "in a circle: p -> p;"),
        ("<xacro:property name='p' value='${q}'/><xacro:property name='q' value='${p}'/><a v='${p}'/>", "p -> q -> p;"),
        (&chain_of_properties(1000), "nested more than"),
        ("<a v=\"${__import__('os').system('ls')}\"/>", "no function `__import__`"),
        (&format!("<a v='${{{}1}}'/>", "(".repeat(5000)), "nested more than"),
        (&format!("<a v='${{{}1}}'/>", "1+".repeat(4000)), "operations"),
        ("<a v='${1 / 0}'/>", "divides by zero"),
        ("<a v='${[1][::0]}'/>", "cannot be zero"),
        ("<xacro:element xacro:name='a b'/>", "not a name that XML allows"),
        ("<xacro:wheel/>", "no macro `wheel`"),
    ] {
        let error = expanded(body).unwrap_err();
        assert!(error.contains(cause) && error.contains("test.xacro:1"), "{error}");
    }
}

fn property(name: &str, value: &str, more: &str) -> String {
    format!("<xacro:property name='{name}' value='{value}' {more}/>")
}

/// Each is one more than the last.
fn chain_of_properties(length: usize) -> String {
    let rest = (1..=length).map(|n| property(&format!("p{n}"), &format!("${{p{} + 1}}", n - 1), ""));
    format!("{}{}<a v='${{p{length}}}'/>", property("p0", "0", ""), String::from_iter(rest))
}

#[test]
fn a_property_is_worked_out_once_at_its_first_use() {
    let (one, five, show) = (property("a", "1", ""), property("a", "5", ""), "<a v='${b}'/>");
    let double = |more: &str| property("b", "${a * 2}", more);
    let in_macro = |body: &str| format!("<xacro:macro name='m' params='a'>{body}</xacro:macro><xacro:m a='7'/>");
    let (lazy, eager) = (double(""), "lazy_eval='false'");
    for (body, value) in [
        (format!("{one}{lazy}{five}{show}"), 10),
        (format!("{lazy}{five}{show}"), 10),
        (format!("{one}{lazy}<xacro:if value='${{b}}'/>{five}{show}"), 2),
        (format!("{one}{}{five}{show}", double(eager)), 2),
        (format!("{one}{}{lazy}{show}", property("a", "${a + 1}", eager)), 4),
        (format!("{one}{lazy}{}", in_macro(show)), 2),
        (format!("{one}{}{show}", in_macro(&double("scope='parent'"))), 14),
        (format!("{one}{}{show}", in_macro(&double("scope='global'"))), 14),
        (chain_of_properties(100), 100),
    ] {
        assert_eq!(expanded(&body), Ok(format!("<a v=\"{value}\"/>")), "{body}");
    }
}

#[test]
fn a_property_may_take_its_value_from_its_namesake_in_a_namespace() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("part.xacro");
    std::fs::write(&path, format!("<robot>{}{}</robot>", property("a", "1", ""), property("b", "${a * 2}", "")))
        .unwrap();
    let include = format!("<xacro:include filename='{}' ns='part'/>", path.display());
    let body = format!("{include}{}<a v='${{a}} ${{part.b}}'/>", property("a", "${part.a + 4}", ""));
    assert_eq!(expanded(&body), Ok("<a v=\"5 2\"/>".into()));
}

#[test]
fn elements_and_attributes_may_have_computed_names() {
    let text = r#"<xacro:element xacro:name="$(arg side)" a="${1 + 1}" b="old">
        <xacro:attribute name="b" value="new"/> <c/> <xacro:attribute name="n${2}" value="${2 * 3}"/>
    </xacro:element>"#;
    assert_eq!(expanded(text), Ok(r#"<left a="2" b="new" n2="6"><c/></left>"#.into()));
}

//! The part that each word plays.

use serde_json::{Value, json};

use crate::editor::{Editor, items};

/// Each as `text:type`, and with a `!` if it declares the name.
fn tokens(editor: &mut Editor, name: &str, range: Option<Value>) -> String {
    let method = if range.is_some() { "range" } else { "full" };
    let mut params = editor.document(name);
    params["range"] = range.into();
    let found = editor.request(&format!("textDocument/semanticTokens/{method}"), params);
    let numbers: Vec<_> = items(&found["data"]).iter().filter_map(Value::as_u64).collect();
    let types = &editor.capabilities["semanticTokensProvider"]["legend"]["tokenTypes"];
    let (mut line, mut column, mut described) = (0, 0, Vec::new());
    for token in numbers.chunks(5) {
        (line, column) = (line + token[0], token[1] + if token[0] == 0 { column } else { 0 });
        let at = |character| json!({"line": line, "character": character});
        let text = editor.slice(name, &json!({"start": at(column), "end": at(column + token[2])}));
        let kind = types[token[3] as usize].as_str().expect("a type of the legend");
        described.push(format!("{text}:{kind}{}", "!".repeat(token[4] as usize)));
    }
    described.retain(|token| token != "\":string");
    described.join(" ")
}

#[test]
fn each_name_has_the_role_of_its_place() {
    for (text, expected) in [
        (
            "variable \"a\" { type = list(string) }",
            "variable:keyword \"a\":variable! type:property list:type string:type",
        ),
        (
            "locals { a = \"😀${upper(var.b.c)}\" }",
            "locals:keyword a:variable! 😀:string upper:function var:namespace b:variable c:property",
        ),
        (
            "a = [for k in data.x_y.z.id : { b = k.c } if !x_y.z.id]",
            "a:property for:keyword k:parameter! in:keyword data:namespace x_y:type z:variable \
             id:property b:property k:parameter c:property if:keyword !:operator x_y:type \
             z:variable id:property",
        ),
        (
            "resource \"x_y\" \"z\" {\n dynamic \"r\" {\n content { a = r.value + each.key }\n }\n}",
            "resource:keyword \"x_y\":type \"z\":variable! dynamic:keyword \"r\":struct content:struct \
             a:property r:parameter value:property +:operator each:namespace key:property",
        ),
        (
            "/* é\r\n😀 */ a = <<E\r\none\r\nE\r\nb = 1\r\n",
            "/* é:comment 😀 */:comment a:property <<E:string one:string E:string b:property 1:number",
        ),
        (
            "locals {\n  a = lower(var.\n}\noutput \"b\" {}\n",
            "locals:keyword a:variable! lower:function var:namespace output:keyword \"b\":variable!",
        ),
    ] {
        assert_eq!(tokens(&mut Editor::main(text), "main.tf", None), expected);
    }
}

#[test]
fn json_has_tokens_for_its_names_and_a_range_has_only_its_own() {
    let json = r#"{"locals": {"😀": "a\n${var.b}"}}"#;
    let mut editor = Editor::with(&[("main.tf", "a = 1\nb = 2\nc = 3\n"), ("a.tf.json", json)]);
    let expected = "\"locals\":keyword \"😀\":variable! var:namespace b:variable";
    assert_eq!(tokens(&mut editor, "a.tf.json", None), expected);
    let range = json!({"start": {"line": 1, "character": 0}, "end": {"line": 2, "character": 0}});
    assert_eq!(tokens(&mut editor, "main.tf", Some(range)), "b:property 2:number");
}

//! Finds the rows of the table in a JSON document, in any of the shapes that pandas and web services write.

use std::collections::HashMap;

use super::node::Node;
use crate::command::failure::{Result, fail, quoted};
use crate::command::table::values::cell::Cell;

type Fields = Vec<(String, Node)>;

/// The rows of the longest table that the node holds.
fn length(node: &Node) -> usize {
    match node {
        Node::List(items) => items.iter().map(length).max().filter(|_| items.len() == 1).unwrap_or(0).max(items.len()),
        Node::Object(fields) if is_indexed(fields) && !are_longer_columns(fields) => fields.len(),
        Node::Object(fields) => fields.iter().map(|field| length(&field.1)).max().unwrap_or(0),
        _ => 0,
    }
}

/// Whether the keys are numbers or dates, and so are places rather than names.
fn is_indexed(fields: &Fields) -> bool {
    fields.len() > 1 && fields.iter().all(|field| Cell::of_text(&field.0).content().has_values())
}

/// Columns may be named by numbers too. Of two sets of such keys, the longer one counts the rows.
fn are_longer_columns(fields: &Fields) -> bool {
    fields.iter().all(|(_, own)| matches!(own, Node::Object(cells) if cells.len() > fields.len()) && is_column(own))
}

fn is_column(node: &Node) -> bool {
    match node {
        Node::List(items) => items.iter().all(Node::is_scalar),
        Node::Object(fields) => is_indexed(fields) && fields.iter().all(|field| field.1.is_scalar()),
        _ => false,
    }
}

/// Each row is an object, a list or a single value. An index is a field without a name, as in pandas' CSV.
pub fn rows(mut node: Node) -> Result<Vec<Node>> {
    if let Node::Object(fields) = &mut node
        && let Some(schema) = fields.iter().position(|field| field.0 == "schema")
    {
        // pandas' form "table" lists its columns there, and they may outnumber its rows.
        fields.remove(schema);
        return Ok(rows(node)?.into_iter().map(with_unnamed_index).collect());
    }
    let longest = length(&node);
    let mut fields = match node {
        Node::List(mut items) if items.len() == 1 && longest > 1 => return rows(items.swap_remove(0)),
        Node::List(items) => return Ok(items),
        Node::Object(fields) if is_indexed(&fields) && !are_longer_columns(&fields) => {
            let row = |(key, value)| Node::Object(vec![(String::new(), Node::Text(key)), ("value".to_owned(), value)]);
            return Ok(fields.into_iter().map(row).map(without_wrapper).collect());
        }
        Node::Object(fields) if longest > 0 => fields,
        _ => return fail("it is JSON that holds no list of rows or of values"),
    };
    let mut take = |name: &str| Some(fields.remove(fields.iter().position(|field| field.0 == name)?).1);
    if let Some(Node::List(names)) = take("columns") {
        let index = take("index");
        let Some(data) = take("data").or_else(|| take("values")).or_else(|| take("rows")) else {
            return fail("it is JSON with \"columns\" but no \"data\"");
        };
        return Ok(under_names(&names, index, rows(data)?));
    }
    let is_short = |list: &Node| matches!(list, Node::List(_)) && (longest / 2 + 1..longest).contains(&length(list));
    if let Some((name, short)) = fields.iter().find(|field| is_column(&field.1) && is_short(&field.1)) {
        return fail(format!("the list {} has {} values, but another has {longest}", quoted(name), length(short)));
    }
    // An indexed column leaves out its missing values.
    let is_sparse = |node: &Node| matches!(node, Node::Object(_)) && is_column(node);
    fields.retain(|field| length(&field.1) == longest || is_sparse(&field.1));
    match fields.iter().position(|field| !is_column(&field.1)) {
        Some(table) => rows(fields.swap_remove(table).1),
        None => Ok(of_columns(fields)),
    }
}

/// The form "table" calls an index "index" if it has no name.
fn with_unnamed_index(mut row: Node) -> Node {
    if let Node::Object(fields) = &mut row {
        fields.first_mut().filter(|first| first.0 == "index").into_iter().for_each(|first| first.0.clear());
    }
    row
}

/// An indexed row that is an object gives its own fields their plain names.
fn without_wrapper(row: Node) -> Node {
    let Node::Object(mut fields) = row else { return row };
    if let Some((_, Node::Object(own))) = fields.pop_if(|last| matches!(last.1, Node::Object(_))) {
        fields.extend(own);
    }
    Node::Object(fields)
}

fn under_names(names: &[Node], index: Option<Node>, rows: Vec<Node>) -> Vec<Node> {
    let name = |(at, name): (usize, &Node)| match name {
        Node::Text(name) => name.clone(),
        _ => format!("column {}", at + 1),
    };
    let names: Vec<String> = names.iter().enumerate().map(name).collect();
    let mut index = if let Some(Node::List(index)) = index { index } else { Vec::new() }.into_iter();
    let named = |row: Node| match row {
        Node::List(cells) => {
            let place = index.next().map(|place| (String::new(), place));
            Node::Object(place.into_iter().chain(names.iter().cloned().zip(cells)).collect())
        }
        other => other,
    };
    rows.into_iter().map(named).collect()
}

/// Lists are matched by position, and indexed columns by their keys.
fn of_columns(columns: Fields) -> Vec<Node> {
    let (mut rows, mut places) = (Vec::<Fields>::new(), HashMap::new());
    for (name, column) in columns {
        let cells: Vec<(Option<String>, Node)> = match column {
            Node::Object(fields) => fields.into_iter().map(|(key, cell)| (Some(key), cell)).collect(),
            Node::List(cells) => cells.into_iter().map(|cell| (None, cell)).collect(),
            _ => Vec::new(),
        };
        for (position, (key, cell)) in cells.into_iter().enumerate() {
            let row = key.as_ref().map_or(position, |key| *places.entry(key.clone()).or_insert(rows.len()));
            if row == rows.len() {
                rows.push(key.map(|key| (String::new(), Node::Text(key))).into_iter().collect());
            }
            rows[row].push((name.clone(), cell));
        }
    }
    rows.into_iter().map(Node::Object).collect()
}

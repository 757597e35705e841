//! What all HTML reports share. maud escapes whatever is not marked as markup.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::plot::Plot;

/// A page that needs no other file, and may load none.
pub(crate) fn document(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) }
        }
    };
    page.into_string() + "\n"
}

/// The first row is the header. Columns from `first_numeric` on are set to the right.
pub(crate) fn table(rows: &[Vec<String>], first_numeric: usize) -> Markup {
    html! {
        table {
            @for (index, row) in rows.iter().enumerate() {
                tr {
                    @for (column, cell) in row.iter().enumerate() {
                        @if index == 0 {
                            th.number[column >= first_numeric] { (cell) }
                        } @else {
                            td.number[column >= first_numeric] { (cell) }
                        }
                    }
                }
            }
        }
    }
}

pub(crate) fn facts(rows: &[(&str, String)]) -> Markup {
    html! { dl { @for (name, value) in rows { dt { (name) } dd { (value) } } } }
}

/// Large figures side by side, each over what it is.
pub(crate) fn headline(figures: &[(String, String)]) -> Markup {
    html! { .figures { @for (figure, meaning) in figures { div { strong { (figure) } span { (meaning) } } } } }
}

pub(crate) fn legend<'a>(entries: impl IntoIterator<Item = ([u8; 3], &'a str)>) -> Markup {
    html! {
        .legend {
            @for ([red, green, blue], name) in entries {
                span { i style=(format!("background:rgb({red},{green},{blue})")) {} (name) }
            }
        }
    }
}

/// With its legend below it, where names may be long.
pub(crate) fn figure(plot: &Plot) -> Markup {
    html! { figure { (PreEscaped(plot.svg_without_legend())) (legend(plot.legend())) } }
}

pub(crate) fn disclaimer() -> Markup {
    html! {
        p.note {
            "Throng is not a certified safety tool. Its model is fitted to laboratory crowds that are young, alert and willing, "
            "so real evacuations are usually slower."
        }
    }
}

//! A file as one web page. It has no script, and loads nothing.

use std::path::Path;

use pagespec::{Label, PageModel, PageNumber, PagedFile};

use super::{BYTES_PER_LINE, Explained, Piece, bit_range, hex, pieces};
use crate::message::harmless;

/// How many bytes of the file are shown when no page is chosen.
pub(super) const DEFAULT_SPAN: usize = 256 << 10;
/// How many pages the map shows.
const MAX_MAPPED: u32 = 8192;
const COLOURS: usize = 6;

pub(super) const FOOT: &str = "</main></body></html>\n";

const STYLE: &str = "
:root{color-scheme:light dark;font:15px/1.5 system-ui,sans-serif}
body{margin:1.5rem}h1{font-size:1.3rem;margin:0}h2{font-size:1.05rem;margin:1.5rem 0 .3rem}
main{width:30rem}pre{font:14px/1.55 ui-monospace,monospace;margin:0}pre i{font-style:normal;color:gray;background:Canvas}
nav{display:flex;flex-wrap:wrap;gap:2px;margin:.6rem 0;font-size:11px}
nav a{min-width:1.7rem;text-align:center;color:inherit;text-decoration:none;opacity:.55}nav a[href]{opacity:1;font-weight:600}
p span{padding:0 .4rem;white-space:nowrap}.gap{color:gray}
.c0{background:#4e9fe555}.c1{background:#f2a93b55}.c2{background:#4fc47f55}
.c3{background:#c678dd55}.c4{background:#ef6b6b55}.c5{background:#35c4c455}
pre>span:hover{background:#ffe14d;color:#000}
aside,.about{position:fixed;top:1.5rem;left:33rem;right:1.5rem;min-height:6rem;max-width:38rem;padding:1rem;
border:1px solid gray;border-radius:6px;background:Canvas;color:CanvasText;font:15px/1.5 system-ui,sans-serif;white-space:pre-wrap}
.about{display:none;pointer-events:none;overflow-wrap:anywhere}span:hover>.about{display:block;z-index:1}
.about small{color:gray}code{font-family:ui-monospace,monospace}";

fn escape(text: &str) -> String {
    harmless(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Everything before the first page: the title, and the map with links to the `chosen` pages.
pub(super) fn head(path: &Path, file: &impl PagedFile, chosen: &[PageNumber]) -> String {
    let (mut kinds, mut map) = (Vec::new(), String::new());
    for (number, page) in file.pages(0..MAX_MAPPED).flatten() {
        if !kinds.contains(&page.kind()) {
            kinds.push(page.kind());
        }
        let colour = kinds.iter().take_while(|&&kind| kind != page.kind()).count() % COLOURS;
        let link = if chosen.contains(&number) { format!(" href=\"#page{number}\"") } else { String::new() };
        map += &format!("<a class=\"c{colour}\"{link} title=\"{}\">{number}</a>", page.kind());
    }
    let legend =
        kinds.iter().enumerate().map(|(index, kind)| format!("<span class=\"c{}\">{kind}</span> ", index % COLOURS));
    let (title, legend) = (escape(&path.file_name().unwrap_or_default().to_string_lossy()), legend.collect::<String>());
    let (count, size) = (file.page_count(), file.page_size());
    let cut = if count > MAX_MAPPED { format!(" The map shows the first {MAX_MAPPED}.") } else { String::new() };
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
         <title>{title}</title><style>{STYLE}</style></head>\n<body><aside>Point at a byte to see its field.</aside>\
         <main><h1>{title}</h1><p>{count} pages of {size} bytes.{cut} {legend}</p><nav>{map}</nav>\n"
    )
}

pub(super) fn section(page: &Explained) -> String {
    let note = page.note.as_deref().map(|note| format!("<p>{}</p>", escape(note))).unwrap_or_default();
    let mut out = format!("<h2 id=\"page{0}\">Page {0}: {1}</h2>{note}<pre>", page.number, page.kind);
    for (index, label) in page.explanation.labels.iter().enumerate() {
        let class = if label.structure.is_some() { format!("c{}", index % COLOURS) } else { "gap".to_owned() };
        out += &format!("<span class=\"{class}\">");
        for piece in pieces(&page.explanation.bytes, label.range.clone(), 0) {
            let (range, shown) = match piece {
                Piece::Shown(range) => (range.clone(), hex(&page.explanation.bytes[range])),
                Piece::Zeros(range) => (range.clone(), format!("… {} zeros", range.len())),
            };
            if range.start % BYTES_PER_LINE == 0 {
                out += &format!("<i>{:04x}  </i>", range.start);
            }
            out += &shown;
            out.extend((range.end % BYTES_PER_LINE == 0).then_some('\n'));
        }
        out += &format!("<span class=\"about\">{}</span></span>", about(label));
    }
    out + "</pre>\n"
}

fn about(label: &Label) -> String {
    let field = |name: &str, value: &str, position: String, meaning: &str| {
        let value = if value.is_empty() { String::new() } else { format!(" = <code>{}</code>", escape(value)) };
        format!("<b>{}</b>{value}  <small>{position}</small>\n{}", escape(name), escape(meaning))
    };
    let structure = label.structure.map(|name| format!("{name}, ")).unwrap_or_default();
    let position = format!("{structure}bytes {}-{}", label.range.start, label.range.end - 1);
    let bits = label.bits.iter().map(|bit| field(bit.name, &bit.value, bit_range(&bit.range), &bit.meaning));
    [field(&label.path, &label.value, position, &label.meaning)].into_iter().chain(bits).collect::<Vec<_>>().join("\n")
}

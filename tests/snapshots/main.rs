//! Every snapshot and every generated table, and nothing else: `INSTA_UPDATE=always cargo test --test snapshots`.

#[path = "../suite/support/mod.rs"]
#[expect(unused, reason = "the suite uses the rest")]
mod support;

mod api;
mod declarations;
mod folder;
mod samples;

/// Stands in for a format until its adaptor exists.
pub struct Pending;

#[derive(Serialize, serde::Deserialize)]
pub enum Never {}

impl pagespec::PageModel for Never {
    fn size(&self) -> usize { match *self {} }
    fn kind(&self) -> &'static str { match *self {} }
    fn record_count(&self) -> usize { match *self {} }
    fn note(&self) -> Option<&str> { match *self {} }
    fn paint(&self, _: &mut pagespec::Canvas) -> Result<()> { match *self {} }
}

impl PagedFile for Never {
    type Page = Never;
    fn source(&self) -> &dyn pagespec::Source { match *self {} }
    fn size(&self) -> u64 { match *self {} }
    fn page_size(&self) -> usize { match *self {} }
    fn page(&self, _: pagespec::PageNumber) -> Result<Never> { match *self {} }
    fn check(&self) -> Result<Report> { match *self {} }
}

fn pending<T>() -> Result<T> { Err(Error::new(ErrorKind::Unsupported, "this format has no adaptor")) }

impl Format for Pending {
    type File = Never;
    const EXTENSIONS: &[&str] = &[];
    const OPTIONS: &[&str] = &[];
    fn recognizes(_: &File) -> bool { false }
    fn open(_: &Input<'_>) -> Result<Never> { pending() }
    fn info(_: &Input<'_>) -> Result<serde_json::Value> { pending() }
    fn rows(_: &Input<'_>, _: &rows::Args, _: &rows::Printer<'_>) -> Result<()> { pending() }
    fn build(_: &build::Args, _: JsonLines, _: &mut File) -> Result<()> { pending() }
    fn generate(_: &generate::Args, _: &mut Unstructured<'_>) -> Result<Vec<(&'static str, Vec<u8>)>> { pending() }
}

//! Collects what `args_iter` reads in one allocation.

/// A `Vec` that takes room for as many elements as its iterator can give.
///
/// An iterator of results promises no element, so a plain `Vec` starts small and is moved as it grows. For the lists
/// of a record or a leaf that costs over a tenth of a round trip.
pub(crate) struct Reserved<T>(Vec<T>);

impl<T> FromIterator<T> for Reserved<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements = elements.into_iter();
        let mut list = Vec::with_capacity(elements.size_hint().1.unwrap_or(0));
        elements.for_each(|element| list.push(element));
        Self(list)
    }
}

impl<T> Reserved<T> {
    pub(crate) fn into_vec(self) -> Vec<T> {
        self.0
    }
}

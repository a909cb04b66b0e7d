//! Works out what a header leaves unsaid: the type and pad of the keys, and which engine's options they are.

use super::pad::Evidence;
use super::{Codec, KeyType, NOT_NULL, Pad, Tree};
use crate::Source;
use crate::cdx::table::{Dialect, Expression};

/// What is known of a tag's keys.
pub(super) struct Inferred {
    pub(super) key_type: Option<KeyType>,
    pub(super) pad: Option<Pad>,
    /// The pad if the nodes show it, which no statement of the type can overrule.
    pub(super) proven_pad: Option<Pad>,
}

/// Settles the pad by the strongest evidence there is, and then the type.
pub(super) fn infer_keys<S: Source>(tree: Tree<'_, S>, codec: Codec, expression: &str, most_leaves: usize) -> Inferred {
    let key_type = type_by_table(tree, codec, expression);
    // A number in a candidate tag can have a spare byte, and so a length that otherwise only text has.
    let may_be_number = codec.has_spare_byte() && tree.first_byte().is_some_and(|byte| byte >= 0x7f);
    let implied = key_type.map(|key_type| codec.pad_of(key_type)).or(codec.implied_pad().filter(|_| !may_be_number));
    let most_leaves = if implied.is_some() { Evidence::LEAVES_TO_CONFIRM } else { most_leaves };
    let evidence = Evidence::gather(tree, codec.nullable, most_leaves);
    let pad = evidence.seen.or(implied).or(evidence.by_elimination());

    // Only text is padded with spaces, so even an expression that cannot be compiled is then known to give text.
    let text = (tree.file.table.is_some() && pad == Some(Pad::Space)).then_some(KeyType::Text);
    let key_type = key_type.filter(|&key_type| Some(codec.pad_of(key_type)) == pad).or(text);
    Inferred { key_type, pad, proven_pad: evidence.seen }
}

/// Whether the table or the first key shows that keys have no extra byte for NULL. Not every Harbour leaves its mark.
pub(super) fn lacks_null_byte<S: Source>(tree: Tree<'_, S>, expression: &str) -> bool {
    let fits = |length| type_by_table(tree, Codec::bytes(length, None), expression).is_some();
    fits(tree.key_length) && !fits(tree.key_length - 1)
        || tree.first_byte().is_some_and(|byte| ![0, NOT_NULL].contains(&byte))
}

/// The type of the key expression, if there is a table to compile it against and the key length allows it.
fn type_by_table<S>(tree: Tree<'_, S>, codec: Codec, expression: &str) -> Option<KeyType> {
    let dialect =
        Dialect { harbour: codec.harbour, key_length: Some(codec.value_length()), type_only: true, collated: false };
    let expression = Expression::compile(expression, tree.file.table.as_ref()?, dialect).ok()?;
    Some(codec.type_for(expression.example())).filter(|&key_type| codec.holds(key_type))
}

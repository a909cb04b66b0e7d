//! Byte strings that sort as values do, and that mark their own end.

/// One of these follows each padding weight. It says how the rest compares with endless padding.
const REST_IS_LESS: u8 = 0;
const END: u8 = 1;
const REST_IS_GREATER: u8 = 2;

/// A float is a sign and a magnitude, and its two zeros are equal.
pub(super) fn push_float(stored: &[u8], key: &mut Vec<u8>) {
    const SIGN: u8 = 0x80;
    let start = key.len();
    key.extend(stored.iter().rev());
    match &mut key[start..] {
        [first, rest @ ..] if *first & SIGN == 0 || *first == SIGN && rest.iter().all(|&byte| byte == 0) => {
            *first |= SIGN
        }
        negative => negative.iter_mut().for_each(|byte| *byte = !*byte),
    }
}

/// Appends big-endian weights that go on with `pad` for ever. Without one, a shorter list sorts first.
pub(super) fn push_weights<const N: usize>(
    weights: impl Iterator<Item = [u8; N]>,
    pad: Option<[u8; N]>,
    key: &mut Vec<u8>,
) {
    let mut push = |weight: [u8; N], mark: Option<u8>| {
        key.extend_from_slice(&weight);
        key.extend(mark);
    };
    let mut run_of_pads = 0;
    for weight in weights {
        match pad {
            None => push(weight, (weight == [0; N]).then_some(REST_IS_GREATER)),
            Some(pad) if weight == pad => run_of_pads += 1,
            Some(pad) => {
                for _ in 0..std::mem::take(&mut run_of_pads) {
                    push(pad, Some(if weight < pad { REST_IS_LESS } else { REST_IS_GREATER }));
                }
                push(weight, None);
            }
        }
    }
    push(pad.unwrap_or([0; N]), Some(END));
}

//! The generators, each of which leaves unoptimised IR in `source.ll`.

use anyhow::Result;

use super::case::Case;
use super::{Random, cpp, functions, programs};

const SPRINKLE: &str = include_str!("../../../ci/sprinkle.awk");
const FRONT_END: &str = "-Xclang -disable-llvm-passes -S -emit-llvm";
/// Without its runtime, a Csmith program compiles for any system.
const CSMITH: &str = "--nomain --no-checksum --no-safe-math --max-funcs 3 --max-block-depth 3 --max-expr-complexity 3 \
    --max-array-dim 2 --max-array-len-per-dim 4";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Csmith,
    Stress,
    Functions,
    Programs,
    Cpp,
}

impl Source {
    pub fn draw(random: &mut Random, triple: &str) -> Self {
        // These include the C library's headers.
        let has_headers = triple.ends_with("linux-gnu") && !triple.starts_with("powerpc64-");
        let programs = if has_headers { 3 } else { 0 };
        random.weighted(&[
            (4, Self::Csmith),
            (2, Self::Stress),
            (4, Self::Functions),
            (programs, Self::Programs),
            (7, Self::Cpp),
        ])
    }

    pub fn write(self, case: &mut Case, random: &mut Random) -> Result<()> {
        let (seed, triple, clang) = (case.seed, case.build.triple, format!("clang-22 {}", case.build.clang));
        let sprinkle =
            format!("awk -v seed={seed} -v percent={} -v tbaa=1 -f sprinkle.awk", random.pick(&[5, 10, 20, 40]));
        match self {
            Self::Csmith => {
                case.write("sprinkle.awk", SPRINKLE)?;
                case.write("csmith.h", "#include <stdint.h>\n")?;
                let volatiles = random.pick(&["--volatiles", "--no-volatiles", "--no-volatiles"]);
                case.run(&format!("csmith --seed {seed} {CSMITH} {volatiles} >source.c"))?;
                case.run(&format!("{clang} -ffreestanding -Dstatic= {FRONT_END} source.c -o - | {sprinkle} >source.ll"))
            }
            Self::Stress => {
                case.write("sprinkle.awk", SPRINKLE)?;
                case.run(&format!(
                    "llvm-stress-22 -seed={seed} -size={} | {sprinkle} >source.ll",
                    random.between(30, 150)
                ))
            }
            Self::Functions => {
                // Other seeds than those of `ci/differential functions`.
                let seeds: Vec<_> = (0..4).map(|index| 1_000_000 + 4 * seed + index).collect();
                case.write("source.ll", &functions::compose::module(&seeds, triple))
            }
            Self::Programs => {
                let (name, files) = programs::files(seed);
                files.iter().try_for_each(|(name, text)| case.write(name, text))?;
                case.run(&format!("{clang} {FRONT_END} {name} -o source.ll"))
            }
            Self::Cpp => {
                case.write("source.cpp", &cpp::unit(random))?;
                case.run(&format!("{clang} -std=c++20 {FRONT_END} source.cpp -o source.ll"))
            }
        }
    }
}

//! x86-64, in Intel's syntax. Any access is kept in order but for a write before a read, unless it streams.

use super::{Access, Form, Instruction, Meaning, Orders};

/// They neither access memory nor order it, whatever LLVM's tables fear.
const HARMLESS: &str = "nop pause lea prefetch* ud1 ud2 int3 endbr32 endbr64 data16 rex64 lock rep repne cs ds vzeroupper \
    vzeroall emms femms wait cld std rdtsc rdtscp rdpid rdpmc rdrand rdseed rdfsbase rdgsbase rdpkru xgetbv cldemote \
    clflush clflushopt clwb \
    gs addr32 rdssp* incssp* wrfsbase wrgsbase wrpkru rdpru monitorx mwaitx umonitor umwait tpause tdp* tcmm* tcvt* tilezero \
    tilerelease tilemovrow movdq2q movq2dq";

/// LLVM's tables give them side effects because they may trap, or use flags or the stack. Their accesses are ordinary.
const ORDINARY: &str = "div idiv f* ldmxcsr stmxcsr vldmxcsr vstmxcsr push* pop* leave enter movs* stos* lods* cmps* \
    scas* xchg xadd cmpxchg* bt btc btr bts mov movabs add adc sub sbb and or xor inc dec neg not cmp test rcl rcr \
    lahf sahf clc stc cmc bswap xsave* xrstor* vgather* vpgather* vscatter* vpscatter* vmaskmovp* vpmaskmov* \
    movd vmovw vcompress* vpcompress* vexpand* vpexpand* vcom* vucom* tileload* tilestored ldtilecfg sttilecfg";

const STREAMING: &str = "movnt* vmovnt* maskmov* vmaskmovdqu movdiri movdir64b clzero aadd aand aor axor";

/// With AVX, Intel and AMD promise that these make an aligned access of 16 bytes at once.
const WIDE_MOVES: &str = "movaps movapd movdqa vmovaps vmovapd vmovdqa*";

const WIDTHS: [(&str, u32); 8] = [
    ("byte", 1),
    ("word", 2),
    ("dword", 4),
    ("qword", 8),
    ("tbyte", 10),
    ("xmmword", 16),
    ("ymmword", 32),
    ("zmmword", 64),
];

pub fn decode(mut instruction: Instruction, mut locked: bool, has_avx: bool) -> Option<Meaning> {
    let is_prefix =
        |it: &Instruction| it.mnemonic.starts_with('{') || it.is_among("lock rep repne notrack xacquire xrelease");
    while !instruction.operands.is_empty() && is_prefix(&instruction) {
        locked |= instruction.mnemonic == "lock";
        instruction = Instruction::new(instruction.operands, instruction.flags);
    }
    if let Some(control) = instruction.control("jmp ret") {
        return Some(control);
    }
    let has_address = instruction.operands.contains('[');
    let accesses = instruction.may_load() || instruction.may_store();
    if !accesses && !instruction.has_other_effects() && !locked {
        return Some(Meaning::Compute);
    }
    Some(match instruction.mnemonic {
        "mfence" | "cpuid" | "serialize" => Meaning::Barrier(Orders::ALL),
        "syscall" => Meaning::Call,
        "sfence" => Meaning::Barrier(Orders::BETWEEN_WRITES),
        "lfence" => Meaning::Barrier(Orders::AFTER_READS),
        _ if instruction.is_among(HARMLESS) => Meaning::Compute,
        _ if instruction.is_among(STREAMING) && !instruction.mnemonic.ends_with("dqa") => {
            Meaning::Access(Access { streams: true, ..Access::store(width(instruction), Form::Divisible) })
        }
        _ if instruction.has_other_effects() && !instruction.is_among(ORDINARY) => return None,
        _ if has_address || instruction.is_among("push* pop* leave enter") => {
            Meaning::Access(access(instruction, locked, has_avx))
        }
        _ if instruction.has_other_effects() || instruction.is_among(ORDINARY) => Meaning::Compute,
        _ => return None,
    })
}

fn width(instruction: Instruction) -> Option<u32> {
    let word = instruction.operands.split_once(" ptr ")?.0.rsplit([' ', ',']).next()?;
    WIDTHS.iter().find(|(name, _)| *name == word).map(|&(_, bytes)| bytes)
}

fn access(instruction: Instruction, locked: bool, has_avx: bool) -> Access {
    let bytes = width(instruction);
    let compares = instruction.mnemonic.starts_with("cmp") && instruction.mnemonic.ends_with("xadd");
    if locked || compares || instruction.mnemonic == "xchg" {
        let form = if instruction.mnemonic.starts_with("cmp") { Form::Compare } else { Form::Update };
        return Access { fences: true, ..Access::both(bytes, form) };
    }
    let is_single = match bytes {
        _ if instruction.operands.contains("{k") || instruction.is_among("vgather* vpgather* vscatter* vpscatter*") => {
            false
        }
        Some(..=8) => true,
        Some(16) => has_avx && instruction.is_among(WIDE_MOVES),
        _ => false,
    };
    let unstated = !instruction.may_load() && !instruction.may_store();
    Access {
        reads: instruction.may_load() || unstated,
        writes: instruction.may_store() || unstated,
        bytes,
        form: if is_single { Form::Single } else { Form::Divisible },
        ..Access::default()
    }
}

// What LLVM's C API lacks. `shim.rs` says what each function gives.

#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugProgramInstruction.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"

using namespace llvm;

namespace {

// Appends to a vector of bytes on the Rust side.
struct Sink {
  void *vector;
  void (*append)(void *vector, const char *start, size_t length);

  void operator()(StringRef bytes) const { append(vector, bytes.data(), bytes.size()); }

  void operator()(const APInt &number) const {
    append(vector, reinterpret_cast<const char *>(number.getRawData()), number.getNumWords() * sizeof(uint64_t));
  }
};

} // namespace

extern "C" uint32_t seqopt_judges_flags(LLVMValueRef ref) {
  const Value *value = unwrap(ref);
  auto *gep = dyn_cast<GEPOperator>(value);
  auto *wrapping = dyn_cast<OverflowingBinaryOperator>(value);
  auto *trunc = dyn_cast<TruncInst>(value);
  auto *exact = dyn_cast<PossiblyExactOperator>(value);
  auto *disjoint = dyn_cast<PossiblyDisjointInst>(value);
  auto *nonNegative = dyn_cast<PossiblyNonNegInst>(value);
  auto *compare = dyn_cast<ICmpInst>(value);
  auto *floating = dyn_cast<FPMathOperator>(value);
  FastMathFlags math = floating ? floating->getFastMathFlags() : FastMathFlags();
  // In the order of `Flag`.
  const bool flags[] = {
      gep && gep->isInBounds(),
      (gep && gep->hasNoUnsignedWrap()) || (wrapping && wrapping->hasNoUnsignedWrap()) ||
          (trunc && trunc->hasNoUnsignedWrap()),
      (gep && gep->hasNoUnsignedSignedWrap()) || (wrapping && wrapping->hasNoSignedWrap()) ||
          (trunc && trunc->hasNoSignedWrap()),
      exact && exact->isExact(),
      disjoint && disjoint->isDisjoint(),
      nonNegative && nonNegative->hasNonNeg(),
      compare && compare->hasSameSign(),
      math.allowReassoc(),
      math.noNaNs(),
      math.noInfs(),
      math.noSignedZeros(),
      math.allowReciprocal(),
      math.allowContract(),
      math.approxFunc(),
  };
  uint32_t bits = 0;
  for (size_t index = 0; index < std::size(flags); index++)
    bits |= uint32_t(flags[index]) << index;
  // LLVM keeps each flag in a bit of its own, so a bit more is a flag that is not listed above.
  return popcount(bits) < popcount(value->getRawSubclassOptionalData()) ? bits | 1u << 31 : bits;
}

extern "C" void seqopt_judges_bits(LLVMValueRef constant, Sink sink) {
  if (auto *integer = dyn_cast<ConstantInt>(unwrap(constant)))
    sink(integer->getValue());
  else
    sink(unwrap<ConstantFP>(constant)->getValueAPF().bitcastToAPInt());
}

extern "C" void seqopt_judges_in_range(LLVMValueRef gep, Sink sink) {
  if (auto range = unwrap<GEPOperator>(gep)->getInRange()) {
    sink(range->getLower().sextOrTrunc(64));
    sink(range->getUpper().sextOrTrunc(64));
  }
}

extern "C" uint64_t seqopt_judges_align(LLVMValueRef ref) {
  const Value *value = unwrap(ref);
  if (auto *variable = dyn_cast<GlobalVariable>(value))
    return variable->getAlign() ? variable->getAlign()->value() : 0;
  if (auto *function = dyn_cast<Function>(value))
    return function->getAlign() ? function->getAlign()->value() : 0;
  if (auto *slot = dyn_cast<AllocaInst>(value))
    return slot->getAlign().value();
  if (auto *rmw = dyn_cast<AtomicRMWInst>(value))
    return rmw->getAlign().value();
  if (auto *exchange = dyn_cast<AtomicCmpXchgInst>(value))
    return exchange->getAlign().value();
  return isa<LoadInst, StoreInst>(value) ? getLoadStoreAlignment(value).value() : 0;
}

extern "C" void seqopt_judges_scope_name(LLVMValueRef ref, Sink sink) {
  auto *inst = unwrap<Instruction>(ref);
  if (auto scope = getAtomicSyncScopeID(inst))
    sink(inst->getContext().getSyncScopeName(*scope).value_or("unnamed"));
}

extern "C" void seqopt_judges_attribute_name(LLVMAttributeRef ref, Sink sink) {
  Attribute attribute = unwrap(ref);
  sink(attribute.isStringAttribute() ? attribute.getKindAsString()
                                     : Attribute::getNameFromAttrKind(attribute.getKindAsEnum()));
}

extern "C" void seqopt_judges_attribute_text(LLVMAttributeRef attribute, Sink sink) {
  sink(unwrap(attribute).getAsString());
}

extern "C" uint32_t seqopt_judges_attribute_ranges(LLVMAttributeRef ref, Sink sink) {
  Attribute attribute = unwrap(ref);
  ArrayRef<ConstantRange> ranges = attribute.isConstantRangeAttribute() ? ArrayRef(attribute.getValueAsConstantRange())
                                                                        : attribute.getValueAsConstantRangeList();
  for (const ConstantRange &range : ranges) {
    sink(range.getLower().zextOrTrunc(128));
    sink(range.getUpper().zextOrTrunc(128));
  }
  return ranges.empty() ? 0 : ranges[0].getBitWidth();
}

extern "C" void seqopt_judges_variable_attributes(LLVMValueRef variable, Sink sink) {
  for (Attribute attribute : unwrap<GlobalVariable>(variable)->getAttributes()) {
    uint64_t handle = reinterpret_cast<uintptr_t>(wrap(attribute));
    sink(APInt(64, handle));
  }
}

extern "C" unsigned seqopt_judges_index_bits(LLVMModuleRef module, unsigned addressSpace) {
  return unwrap(module)->getDataLayout().getIndexSizeInBits(addressSpace);
}

extern "C" bool seqopt_judges_is_dso_local(LLVMValueRef symbol) { return unwrap<GlobalValue>(symbol)->isDSOLocal(); }

extern "C" void seqopt_judges_comdat_name(LLVMValueRef symbol, Sink sink) {
  sink(unwrap<GlobalValue>(symbol)->getComdat()->getName());
}

extern "C" void seqopt_judges_section(LLVMValueRef symbol, Sink sink) {
  sink(unwrap<GlobalObject>(symbol)->getSection());
}

extern "C" void seqopt_judges_oddity(LLVMValueRef ref, Sink sink) {
  const Value *value = unwrap(ref);
  if (auto *slot = dyn_cast<AllocaInst>(value))
    sink(slot->isUsedWithInAlloca() ? "inalloca" : slot->isSwiftError() ? "swifterror" : "");
  if (auto *symbol = dyn_cast<GlobalValue>(value); symbol && symbol->hasPartition())
    sink("partition " + symbol->getPartition().str());
  if (auto *symbol = dyn_cast<GlobalValue>(value); symbol && symbol->isTagged())
    sink("sanitize_memtag");
}

extern "C" void seqopt_judges_metadata_kind(LLVMContextRef context, unsigned kind, Sink sink) {
  SmallVector<StringRef> names;
  unwrap(context)->getMDKindNames(names);
  sink(names[kind]);
}

extern "C" uint8_t seqopt_judges_metadata_shape(LLVMMetadataRef ref) {
  const Metadata *metadata = unwrap(ref);
  // In the order of `Shape`.
  if (auto *tuple = dyn_cast<MDTuple>(metadata))
    return tuple->isDistinct() ? 1 : 0;
  return isa<MDString>(metadata) ? 2 : isa<ConstantAsMetadata>(metadata) ? 3 : isa<MDNode>(metadata) ? 4 : 5;
}

extern "C" size_t seqopt_judges_thread_local_mode(LLVMValueRef symbol) {
  return unwrap<GlobalValue>(symbol)->getThreadLocalMode();
}

extern "C" LLVMValueRef seqopt_judges_described_slot(LLVMDbgRecordRef ref) {
  auto *record = dyn_cast<DbgVariableRecord>(unwrap(ref));
  if (!record || record->isDbgValue() || record->hasArgList() || record->getFragment())
    return nullptr;
  Value *slot = record->isDbgAssign() ? record->getAddress() : record->getVariableLocationOp(0);
  return isa_and_nonnull<Instruction, Argument>(slot) ? wrap(slot) : nullptr;
}

// What LLVM's C API lacks. `shim.rs` declares these, and the kernel's `Action` says what each must do.

#include "llvm/Analysis/ConstantFolding.h"
#include "llvm/IR/CFG.h"
#include "llvm/IR/Constants.h"
#include "llvm/IR/DebugInfo.h"
#include "llvm/IR/IRBuilder.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/Operator.h"
#include "llvm/Transforms/Utils/Cloning.h"
#include "llvm/Transforms/Utils/LowerAtomic.h"

using namespace llvm;

extern "C" bool seqopt_has_implicit_section(LLVMValueRef variable) {
  return unwrap<GlobalVariable>(variable)->hasImplicitSection();
}

extern "C" bool seqopt_is_preemptible(LLVMValueRef functionRef) {
  const Function *function = unwrap<Function>(functionRef);
  const Module *module = function->getParent();
  return !function->isDSOLocal() &&
         module->getPICLevel() != PICLevel::NotPIC && module->getPIELevel() == PIELevel::Default;
}

extern "C" void seqopt_clear_flags(LLVMValueRef phi) {
  if (auto *inst = unwrap<Instruction>(phi); isa<FPMathOperator>(inst))
    inst->copyFastMathFlags(FastMathFlags());
}

extern "C" LLVMValueRef seqopt_fold_load(LLVMModuleRef module, LLVMValueRef pointer, LLVMTypeRef type) {
  return wrap(ConstantFoldLoadFromConstPtr(unwrap<Constant>(pointer), unwrap(type), unwrap(module)->getDataLayout()));
}

extern "C" void seqopt_empty_phi(LLVMValueRef phi) {
  unwrap<PHINode>(phi)->removeIncomingValueIf([](unsigned) { return true; }, /*DeletePHIIfEmpty=*/false);
}

extern "C" void seqopt_copy_blocks(LLVMBasicBlockRef headerRef, LLVMBasicBlockRef *blocks, size_t blockCount,
                                   LLVMValueRef *values, size_t valueCount) {
  BasicBlock *header = unwrap(headerRef);
  SmallVector<BasicBlock *> originals, copies;
  ValueToValueMapTy copyOf;
  DenseMap<DIAssignID *, DIAssignID *> assignments;
  for (LLVMBasicBlockRef &block : MutableArrayRef(blocks, blockCount)) {
    BasicBlock *original = unwrap(block), *copy = CloneBasicBlock(original, copyOf, ".peeled", header->getParent());
    copy->moveBefore(header);
    for (Instruction &inst : *copy) {
      RemapSourceAtom(&inst, copyOf);
      at::remapAssignID(assignments, inst);
      for (Use &use : inst.operands())
        if (auto *operand = dyn_cast<Instruction>(use); operand && operand->getParent() == original && !isa<PHINode>(inst))
          use.set(copyOf[operand]);
    }
    if (is_contained(successors(original), header))
      copy->getTerminator()->setMetadata(LLVMContext::MD_loop, nullptr);
    originals.push_back(original);
    copies.push_back(copy);
    block = wrap(copy);
  }
  SmallVector<MDNode *> scopes;
  identifyNoAliasScopesToClone(originals, scopes);
  cloneAndAdaptNoAliasScopes(scopes, copies, header->getContext(), "peeled");
  // What write-back folded, to a constant or to an earlier value, is its own copy.
  for (LLVMValueRef &value : MutableArrayRef(values, valueCount))
    if (Value *copy = copyOf.lookup(unwrap(value)))
      value = wrap(copy);
}

extern "C" LLVMValueRef seqopt_make_exchange_loop(LLVMValueRef rmwRef) {
  auto *rmw = unwrap<AtomicRMWInst>(rmwRef);
  BasicBlock *before = rmw->getParent(), *after = before->splitBasicBlock(rmw);
  BasicBlock *loop = BasicBlock::Create(rmw->getContext(), "", before->getParent(), after);
  before->getTerminator()->setSuccessor(0, loop);
  IRBuilder<> builder(before->getTerminator());
  LoadInst *first = builder.CreateAlignedLoad(rmw->getType(), rmw->getPointerOperand(), rmw->getAlign());
  first->setAtomic(AtomicOrdering::Monotonic, rmw->getSyncScopeID());

  builder.SetInsertPoint(loop);
  PHINode *expected = builder.CreatePHI(rmw->getType(), 2);
  Value *desired = buildAtomicRMWValue(rmw->getOperation(), builder, expected, rmw->getValOperand());
  AtomicCmpXchgInst *exchange =
      builder.CreateAtomicCmpXchg(rmw->getPointerOperand(), expected, desired, rmw->getAlign(),
                                  AtomicOrdering::Monotonic, AtomicOrdering::Monotonic, rmw->getSyncScopeID());
  exchange->setWeak(true);
  exchange->setVolatile(rmw->isVolatile());
  exchange->copyMetadata(*rmw);
  Value *found = builder.CreateExtractValue(exchange, 0);
  builder.CreateCondBr(builder.CreateExtractValue(exchange, 1), after, loop);
  expected->addIncoming(first, before);
  expected->addIncoming(found, loop);

  found->takeName(rmw);
  rmw->replaceAllUsesWith(found);
  rmw->eraseFromParent();
  return wrap(exchange);
}

extern "C" LLVMBasicBlockRef seqopt_split_fall_through(LLVMValueRef gotoRef) {
  auto *call = unwrap<CallBrInst>(gotoRef);
  BasicBlock *from = call->getParent(), *next = call->getDefaultDest();
  BasicBlock *own = BasicBlock::Create(from->getContext(), "", from->getParent(), next);
  BranchInst::Create(next, own)->setDebugLoc(call->getDebugLoc());
  call->setDefaultDest(own);
  // A label may lead to the same block, and keeps its own entry.
  for (PHINode &phi : next->phis())
    phi.setIncomingBlock(phi.getBasicBlockIndex(from), own);
  return wrap(own);
}

extern "C" void seqopt_split_landing_pad(LLVMBasicBlockRef padRef) {
  BasicBlock *shared = unwrap(padRef);
  LandingPadInst *landing = shared->getLandingPadInst();
  // In the order of the function, as that of a block's users depends on how the module was read.
  SmallPtrSet<BasicBlock *, 8> callers(from_range, predecessors(shared));
  SmallVector<BasicBlock *> ordered;
  for (BasicBlock &block : *shared->getParent())
    if (callers.contains(&block))
      ordered.push_back(&block);
  PHINode *exception = PHINode::Create(landing->getType(), ordered.size());
  for (BasicBlock *caller : ordered) {
    BasicBlock *own = BasicBlock::Create(shared->getContext(), "", shared->getParent(), shared);
    if (shared->hasName())
      own->setName(shared->getName() + ".own");
    Instruction *copy = landing->clone();
    copy->insertInto(own, own->end());
    BranchInst::Create(shared, own)->setDebugLoc(landing->getDebugLoc());
    cast<InvokeInst>(caller->getTerminator())->setUnwindDest(own);
    shared->replacePhiUsesWith(caller, own);
    exception->addIncoming(copy, own);
  }
  exception->insertBefore(shared->begin());
  exception->takeName(landing);
  landing->replaceAllUsesWith(exception);
  landing->eraseFromParent();
}

namespace {
using Assignments = DenseMap<BasicBlock *, Value *>;

// The one value that reaches a block, or null. A debugger gets no phi of its own, as that would change the code.
Value *onlyValueAt(BasicBlock *start, const Assignments &assigned) {
  SmallPtrSet<BasicBlock *, 16> seen;
  SmallVector<BasicBlock *> pending{start};
  Value *only = nullptr;
  while (!pending.empty()) {
    BasicBlock *block = pending.pop_back_val();
    if (Value *value = assigned.lookup(block)) {
      if (only && only != value)
        return nullptr;
      only = value;
    } else if (block->isEntryBlock()) {
      return nullptr;
    } else if (seen.insert(block).second) {
      append_range(pending, predecessors(block));
    }
  }
  return only;
}
} // namespace

struct Assignment {
  LLVMBasicBlockRef block;
  LLVMValueRef value;
};

extern "C" void seqopt_reroute(LLVMValueRef oldRef, const Assignment *assignments, size_t count) {
  auto *old = dyn_cast<Instruction>(unwrap(oldRef));
  if (!old)
    return;
  Assignments assigned;
  for (auto [block, value] : ArrayRef(assignments, count))
    assigned[unwrap(block)] = unwrap(value);
  for (Use &use : make_early_inc_range(old->uses())) {
    auto *user = cast<Instruction>(use.getUser());
    auto *phi = dyn_cast<PHINode>(user);
    if (Value *value = assigned.lookup(phi ? phi->getIncomingBlock(use) : user->getParent()))
      use.set(value);
  }
  SmallVector<DbgVariableRecord *> records;
  findDbgUsers(old, records);
  for (DbgVariableRecord *record : records) {
    Value *value = onlyValueAt(record->getParent(), assigned);
    record->replaceVariableLocationOp(old, value ? value : PoisonValue::get(old->getType()), /*AllowEmpty=*/true);
  }
}

// Marks the IR's instructions in ways that reach the machine code and do not steer it.
#pragma once

#include "llvm/CodeGen/MachineFrameInfo.h"
#include "llvm/CodeGen/MachineFunction.h"
#include "llvm/CodeGen/MachineFunctionPass.h"
#include "llvm/IR/DIBuilder.h"
#include "llvm/IR/InstIterator.h"
#include "llvm/IR/Instructions.h"
#include "llvm/IR/MDBuilder.h"
#include "llvm/IR/Module.h"
#include "llvm/IR/ValueHandle.h"

using namespace llvm;

namespace {

// Marks are source lines from here on, which no real file has.
constexpr unsigned FirstLine = 1 << 28;
constexpr unsigned LastColumn = 0xffff;

struct Atomic {
  // `First` is the number of the first atomic of its kind, whose line it shares.
  unsigned Number, First, Opcode;
};
struct Numbered {
  unsigned Index = 0, Instructions = 0;
  std::vector<Atomic> Atomics;
  // Each plain load and store, with its pointer.
  std::vector<std::pair<unsigned, WeakVH>> Accesses;
};
DenseMap<const Value *, Numbered> Functions;
DenseMap<const Metadata *, unsigned> NumberOfScope;
DenseMap<const MachineInstr *, SmallVector<const MDNode *, 1>> Kept;

std::optional<unsigned> markOf(const DebugLoc &Location) {
  if (!Location || Location.getLine() < FirstLine || !Location.getCol())
    return std::nullopt;
  return Location.getLine() - FirstLine + Location.getCol() - 1;
}

// Gives each IR instruction its number as a source location, and each plain access also as an alias scope.
// A scope survives when accesses are merged. When two locations are, a common line survives, so like atomics share one.
struct Marker : ModulePass {
  static inline char ID;
  std::vector<MDNode *> Scopes;
  MDNode *Domain = nullptr;
  DISubprogram *Nowhere = nullptr;

  Marker() : ModulePass(ID) {}
  StringRef getPassName() const override { return "seqopt audit"; }

  bool runOnModule(Module &M) override {
    unsigned Index = 0;
    for (Function &F : M) {
      // LLVM's own count leaves out pseudo probes.
      Functions[&F] = {Index++, unsigned(std::distance(inst_begin(F), inst_end(F))), {}};
      if (!F.isDeclaration() && !getenv("SEQOPT_AUDIT_UNMARKED"))
        mark(F);
    }
    return true;
  }

  void mark(Function &F) {
    DISubprogram *Place = F.getSubprogram() ? F.getSubprogram() : nowhere(*F.getParent());
    DenseMap<unsigned, unsigned> FirstOfKind;
    unsigned Number = 0;
    for (Instruction &I : instructions(F)) {
      unsigned First = Number;
      if (I.isAtomic()) {
        unsigned &Known = FirstOfKind.try_emplace(I.getOpcode() << 8 | orderings(I), Number).first->second;
        First = Known = Number - Known < LastColumn ? Known : Number;
        Functions[&F].Atomics.push_back({Number, First, I.getOpcode()});
      } else if (I.mayReadOrWriteMemory()) {
        MDNode *Old = I.getMetadata(LLVMContext::MD_alias_scope);
        I.setMetadata(LLVMContext::MD_alias_scope, MDNode::concatenate(Old, scope(F.getContext(), Number)));
        if (Value *Pointer = getLoadStorePointerOperand(&I))
          Functions[&F].Accesses.emplace_back(Number, Pointer);
      }
      I.setDebugLoc(DILocation::get(F.getContext(), FirstLine + First, Number - First + 1, Place));
      ++Number;
    }
  }

  static unsigned orderings(const Instruction &I) {
    if (auto *Exchange = dyn_cast<AtomicCmpXchgInst>(&I))
      return unsigned(Exchange->getFailureOrdering()) << 4 | unsigned(Exchange->getSuccessOrdering());
    if (auto *Update = dyn_cast<AtomicRMWInst>(&I))
      return unsigned(Update->getOrdering());
    if (auto *Fence = dyn_cast<FenceInst>(&I))
      return unsigned(Fence->getOrdering());
    if (auto *Load = dyn_cast<LoadInst>(&I))
      return unsigned(Load->getOrdering());
    auto *Store = dyn_cast<StoreInst>(&I);
    return Store ? unsigned(Store->getOrdering()) : 0;
  }

  // No `!noalias` names this domain, so alias analysis learns nothing from it.
  MDNode *scope(LLVMContext &Context, unsigned Number) {
    MDBuilder Builder(Context);
    Domain = Domain ? Domain : Builder.createAnonymousAliasScopeDomain();
    Scopes.resize(std::max<size_t>(Scopes.size(), Number + 1));
    if (!Scopes[Number]) {
      MDNode *Scope = Builder.createAnonymousAliasScope(Domain);
      NumberOfScope[Scope] = Number;
      Scopes[Number] = MDNode::get(Context, Scope);
    }
    return Scopes[Number];
  }

  DISubprogram *nowhere(Module &M) {
    if (!Nowhere) {
      DIBuilder Builder(M);
      DIFile *File = Builder.createFile("marks", "");
      Builder.createCompileUnit(DISourceLanguageName(dwarf::DW_LANG_C), File, "", true, "", 0, "",
                                DICompileUnit::NoDebug);
      Nowhere = Builder.createFunction(File, "marks", "", File, 0, Builder.createSubroutineType({}), 0,
                                       DINode::FlagZero, DISubprogram::SPFlagDefinition);
      Builder.finalize();
    }
    return Nowhere;
  }
};

// When variables come to share a stack slot, LLVM drops the scopes of most accesses in the function. One of these runs
// before that, and one after it to put the marks back. That one also marks the accesses that instruction selection made
// anew, such as a narrowed store, while each still has a location of its own.
struct Keeper : MachineFunctionPass {
  static inline char ID;
  bool Restores;

  explicit Keeper(bool Restores) : MachineFunctionPass(ID), Restores(Restores) {}
  StringRef getPassName() const override { return "seqopt audit"; }

  void getAnalysisUsage(AnalysisUsage &Usage) const override {
    Usage.setPreservesAll();
    MachineFunctionPass::getAnalysisUsage(Usage);
  }

  bool runOnMachineFunction(MachineFunction &MF) override {
    DenseMap<unsigned, const Instruction *> Accesses;
    for (const Instruction &I : instructions(MF.getFunction()))
      if (auto Mark = markOf(I.getDebugLoc()); Restores && Mark && getLoadStorePointerOperand(&I) && !I.isAtomic())
        Accesses[*Mark] = &I;
    for (MachineBasicBlock &Block : MF)
      for (MachineInstr &MI : Block)
        if (Restores) {
          restore(MI, MF);
          if (auto Mark = markOf(MI.getDebugLoc()); Mark && MI.hasOneMemOperand() && Accesses.contains(*Mark))
            markAnew(MI, *Accesses[*Mark], MF);
        } else if (MF.getFrameInfo().getObjectIndexEnd() > 1) {
          for (const MachineMemOperand *Memory : MI.memoperands())
            Kept[&MI].push_back(Memory->getAAInfo().Scope);
        }
    if (Restores)
      Kept.clear();
    return false;
  }

  static MachineMemOperand *marked(MachineMemOperand *Memory, const MDNode *Scopes, MachineFunction &MF) {
    if (!Scopes || Memory->getAAInfo())
      return Memory;
    SmallVector<Metadata *, 2> Marks;
    copy_if(Scopes->operands(), std::back_inserter(Marks), [](Metadata *It) { return NumberOfScope.contains(It); });
    AAMDNodes Info;
    Info.Scope = MDNode::get(MF.getFunction().getContext(), Marks);
    return Marks.empty() ? Memory : MF.getMachineMemOperand(Memory, Info);
  }

  static void markAnew(MachineInstr &MI, const Instruction &Access, MachineFunction &MF) {
    MachineMemOperand *Memory = MI.memoperands().front();
    if (Memory->getValue() == getLoadStorePointerOperand(&Access) && Memory->isStore() == isa<StoreInst>(Access))
      MI.setMemRefs(MF, marked(Memory, Access.getMetadata(LLVMContext::MD_alias_scope), MF));
  }

  static void restore(MachineInstr &MI, MachineFunction &MF) {
    auto Known = Kept.find(&MI);
    if (Known == Kept.end() || Known->second.size() != MI.getNumMemOperands())
      return;
    SmallVector<MachineMemOperand *, 2> Records(MI.memoperands());
    for (auto [Memory, Scopes] : zip(Records, Known->second))
      Memory = marked(Memory, Scopes, MF);
    if (!equal(Records, MI.memoperands()))
      MI.setMemRefs(MF, Records);
  }
};

} // namespace

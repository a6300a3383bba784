// Writes the notes. judges/audit/src/listing.rs reads them, and has their format.
#pragma once

#include "marks.h"
#include "llvm/ADT/StringExtras.h"
#include "llvm/CodeGen/AsmPrinter.h"
#include "llvm/CodeGen/AsmPrinterHandler.h"
#include "llvm/CodeGen/PseudoSourceValue.h"
#include "llvm/CodeGen/TargetRegisterInfo.h"
#include "llvm/CodeGen/TargetSubtargetInfo.h"
#include "llvm/MC/MCInst.h"
#include "llvm/MC/MCInstPrinter.h"
#include "llvm/MC/MCInstrInfo.h"
#include "llvm/MC/MCRegisterInfo.h"
#include "llvm/MC/MCStreamer.h"
#include "llvm/MC/MCSubtargetInfo.h"
#include "llvm/Target/TargetMachine.h"

using namespace llvm;

namespace {

constexpr StringRef ArmResults[] = {"X0", "X1"}, PowerResults[] = {"X3", "X4"};

// Registers that overlap share a unit.
void units(raw_ostream &Out, char Role, MCRegister Register, const MCRegisterInfo &Registers) {
  if (!Register.isPhysical() || Registers.isConstant(Register))
    return;
  Out << ' ';
  for (MCRegUnit Unit : Registers.regunits(Register))
    if (!Registers.isArtificialRegUnit(Unit))
      Out << std::exchange(Role, ',') << unsigned(Unit);
}

// Says where each machine instruction came from.
struct Annotator : AsmPrinterHandler {
  AsmPrinter &Printer;
  // The IR that reached instruction selection, by the pointers that it uses.
  DenseMap<const Value *, SmallVector<const Instruction *, 2>> Users;
  // The same by their marks, and the atomics whose marks none of it has.
  DenseMap<unsigned, SmallVector<const Instruction *, 1>> Marked;
  std::vector<Atomic> Lost;
  // The plain accesses whose marks none of it has, by their pointers.
  DenseMap<const Value *, SmallVector<unsigned, 1>> Replaced;
  // The pointers that the stack protector uses. Its accesses take the location of whatever is next to them.
  SmallPtrSet<const Value *, 4> Canaries;
  // The sets of registers that this function's calls preserve, in the order of their numbers.
  SmallVector<const uint32_t *> Masks;
  SmallString<256> Note;
  raw_svector_ostream Out{Note};

  explicit Annotator(AsmPrinter &Printer) : Printer(Printer) {}

  void emit() {
    Printer.OutStreamer->emitRawText(Note);
    Note.clear();
  }

  void beginModule(Module *) override {
    const Triple &Target = Printer.TM.getTargetTriple();
    const MCRegisterInfo &Registers = *Printer.TM.getMCRegisterInfo();
    Out << ";module " << Triple::getArchTypeName(Target.getArch());
    StringRef System = Target.isOSDarwin() ? "darwin" : Triple::getOSTypeName(Target.getOS());
    Out << " system=" << (Target.isWindowsArm64EC() ? "arm64ec" : System) << '/'
        << Triple::getObjectFormatTypeName(Target.getObjectFormat());
    for (unsigned Register = 1; Register < Registers.getNumRegs(); ++Register)
      if (is_contained(Target.isPPC() ? PowerResults : ArmResults, Registers.getName(Register)))
        units(Out, '=', Register, Registers);
    emit();
  }

  void endModule() override {
    Out << ";complete";
    emit();
  }

  static bool accesses(const Instruction &I, const Value *Pointer) {
    return I.mayReadOrWriteMemory() && Pointer->getType()->isPointerTy() &&
           (isa<StoreInst>(I) ? Pointer == I.getOperand(1) : is_contained(I.operand_values(), Pointer));
  }

  void survey(const Function &F) {
    Users.clear();
    Marked.clear();
    Lost.clear();
    Replaced.clear();
    Masks.clear();
    for (const Instruction &I : instructions(F)) {
      if (auto Mark = markOf(I.getDebugLoc()))
        Marked[*Mark].push_back(&I);
      for (const Value *Operand : I.operands())
        if (accesses(I, Operand))
          Users[Operand].push_back(&I);
    }
    auto Known = Functions.find(&F);
    if (Known == Functions.end())
      return;
    copy_if(Known->second.Atomics, std::back_inserter(Lost), [&](Atomic It) { return !Marked.contains(It.Number); });
    for (const auto &[Number, Pointer] : Known->second.Accesses)
      if (Pointer && !Marked.contains(Number))
        Replaced[Pointer].push_back(Number);
  }

  // The slot, and what is stored in it or compared with it.
  void findCanaries(const MachineFunction &MF) {
    Canaries.clear();
    const MachineFrameInfo &Frame = MF.getFrameInfo();
    const Value *Slot = Frame.hasStackProtectorIndex() ? Frame.getObjectAllocation(Frame.getStackProtectorIndex()) : nullptr;
    if (!Slot)
      return;
    Canaries.insert(Slot);
    for (StringRef Name : {"__stack_chk_guard", "__security_cookie"})
      Canaries.insert(MF.getFunction().getParent()->getNamedValue(Name));
    for (const User *Access : Slot->users())
      for (const Value *Operand : (Access->hasOneUse() ? *Access->user_begin() : Access)->operand_values())
        if (auto *Guard = dyn_cast<LoadInst>(Operand))
          Canaries.insert(Guard->getPointerOperand());
  }

  void beginFunction(const MachineFunction *MF) override {
    survey(MF->getFunction());
    findCanaries(*MF);
    Out << ";function";
    symbol(&MF->getFunction());
    if (auto Known = Functions.find(&MF->getFunction()); Known != Functions.end())
      Out << " size=" << Known->second.Instructions;
    const MCSubtargetInfo &Processor = Printer.getSubtargetInfo();
    for (const SubtargetFeatureKV &Feature : Processor.getAllProcessorFeatures())
      if (Processor.hasFeature(Feature.Value) && is_contained({"lse2", "avx"}, StringRef(Feature.Key)))
        Out << " feature=" << Feature.Key;
    for (const MachineBasicBlock &Block : *MF) {
      Out << "\n;block " << Block.getNumber() << ' ' << Block.getSymbol()->getName();
      for (const MachineBasicBlock *Next : Block.successors()) {
        Out << (Next->isEHPad() ? " pad=" : " next=") << Next->getNumber();
        if (Next->isInlineAsmBrIndirectTarget())
          Out << " goto=" << Next->getNumber();
      }
    }
    emit();
  }

  void endFunction(const MachineFunction *) override {
    Out << ";end";
    emit();
  }

  void symbol(const GlobalValue *Global) {
    if (auto Known = Functions.find(Global); Known != Functions.end())
      Out << " index=" << Known->second.Index;
    name(Global->getName());
  }

  void callee(const MachineInstr &MI) {
    const MachineOperand *Operand = MI.getNumOperands() ? &MI.getOperand(0) : nullptr;
    if (Operand && Operand->isGlobal())
      return symbol(Operand->getGlobal());
    if (Operand && (Operand->isSymbol() || Operand->isMCSymbol()))
      return name(Operand->isSymbol() ? Operand->getSymbolName() : Operand->getMCSymbol()->getName());
    // Without a PLT, and in the large code model, the atomics library is called through a register or a table.
    for (const Instruction *I : madeFor(MI))
      if (auto *Call = dyn_cast<CallBase>(I); Call && Call->getCalledOperand()->getName().starts_with("__atomic_"))
        if (const Function *Routine = Call->getCalledFunction())
          return symbol(Routine);
  }

  // The IR that has the instruction's mark.
  ArrayRef<const Instruction *> madeFor(const MachineInstr &MI) const {
    std::optional<unsigned> At = markOf(MI.getDebugLoc());
    auto Own = At ? Marked.find(*At) : Marked.end();
    return Own == Marked.end() ? ArrayRef<const Instruction *>() : Own->second;
  }

  void name(StringRef Name) {
    Out << " name=";
    for (char Letter : Name)
      Out << (isAlnum(Letter) || Letter == '_' ? Letter : '?');
  }

  // The number of the set of registers that a call preserves. A set is listed before its first use.
  std::optional<unsigned> preserved(const MachineInstr &MI) {
    auto Mask = find_if(MI.operands(), [](const MachineOperand &It) { return It.isRegMask(); });
    // x86 keeps its loads in order, so nothing follows their values.
    if (Mask == MI.operands_end() || Printer.TM.getTargetTriple().isX86())
      return std::nullopt;
    if (!is_contained(Masks, Mask->getRegMask())) {
      Masks.push_back(Mask->getRegMask());
      const MCRegisterInfo &Registers = *Printer.TM.getMCRegisterInfo();
      Out << ";preserved";
      for (unsigned Register = 1; Register < Registers.getNumRegs(); ++Register)
        if (!Mask->clobbersPhysReg(Register) && Registers.subregs(Register).empty())
          units(Out, '=', Register, Registers);
      Out << '\n';
    }
    return find(Masks, Mask->getRegMask()) - Masks.begin();
  }

  void beginInstruction(const MachineInstr *MI) override {
    if (MI->isDebugInstr() || MI->isCFIInstruction())
      return;
    std::optional<unsigned> Preserved = preserved(*MI);
    Out << ";from " << MI->getParent()->getNumber() << ' ' << Printer.TM.getMCInstrInfo()->getName(MI->getOpcode());
    const DebugLoc &Location = MI->getDebugLoc();
    if (auto Mark = markOf(Location))
      Out << " at=" << *Mark;
    else if (Location && Location.getLine() >= FirstLine)
      Out << " like=" << Location.getLine() - FirstLine;
    if (MI->getFlag(MachineInstr::FrameSetup) || MI->getFlag(MachineInstr::FrameDestroy))
      Out << " frame";
    if (MI->mayLoadOrStore() && MI->memoperands_empty()) {
      const TargetRegisterInfo *Registers = MI->getMF()->getSubtarget().getRegisterInfo();
      Out << (MI->readsRegister(Registers->getFrameRegister(*MI->getMF()), Registers) ? " stack" : "");
    }
    if (MI->isReturn())
      Out << " returns";
    if (MI->isCall()) {
      Out << " calls";
      callee(*MI);
    }
    if (Preserved)
      Out << " preserves=" << *Preserved;
    for (const MachineMemOperand *Memory : MI->memoperands())
      describe(*Memory, *MI);
    emit();
  }

  void endInstruction() override {
    Out << ";.";
    emit();
  }

  void describe(const MachineMemOperand &Memory, const MachineInstr &MI) {
    const MachineFrameInfo &Frame = MI.getMF()->getFrameInfo();
    Out << " |" << (Memory.isLoad() ? " load" : "") << (Memory.isStore() ? " store" : "");
    if (Memory.getSize().hasValue() && !Memory.getSize().isScalable())
      Out << " bytes=" << Memory.getSize().getValue().getFixedValue();
    if (Memory.isAtomic())
      Out << " atomic";
    if (Memory.isInvariant())
      Out << " constant";
    bool HasScope = false;
    if (const MDNode *Scopes = Memory.getAAInfo().Scope)
      for (const MDOperand &Scope : Scopes->operands())
        if (auto Known = NumberOfScope.find(Scope.get()); Known != NumberOfScope.end()) {
          Out << " is=" << Known->second;
          HasScope = true;
        }
    if (const PseudoSourceValue *Place = Memory.getPseudoValue()) {
      auto *Slot = dyn_cast<FixedStackPseudoSourceValue>(Place);
      const AllocaInst *Variable = Slot ? Frame.getObjectAllocation(Slot->getFrameIndex()) : nullptr;
      // With optimisation, several variables may share the slot.
      bool IsAlone = Printer.TM.getOptLevel() == CodeGenOptLevel::None || Printer.MF->getFunction().hasOptNone();
      if (Slot && Frame.isSpillSlotObjectIndex(Slot->getFrameIndex()))
        Out << " spill=" << Slot->getFrameIndex();
      else if (!Variable || Slot->getFrameIndex() == Frame.getStackProtectorIndex())
        Out << " internal";
      else if (auto Mark = markOf(Variable->getDebugLoc()); Mark && IsAlone)
        Out << " variable=" << *Mark;
    } else if (!HasScope && Memory.getValue()) {
      if (Canaries.contains(Memory.getValue()))
        Out << " internal";
      else
        candidates(Memory, MI);
    } else if (!HasScope && !Memory.isAtomic() && choosesLane(MI)) {
      Out << " internal";
    }
  }

  // A vector goes through the stack when its lane is not known until run time.
  bool choosesLane(const MachineInstr &MI) const {
    return !madeFor(MI).empty() && all_of(madeFor(MI), IsaPred<ExtractElementInst, InsertElementInst>);
  }

  // The IR accesses that a record without a scope may stand for, by its pointer.
  void candidates(const MachineMemOperand &Memory, const MachineInstr &MI) {
    std::optional<unsigned> At = markOf(MI.getDebugLoc());
    // When tails are merged, of two records that differ only in their ordering one is dropped.
    auto Fits = [&](const Instruction *User) {
      return User->isAtomic() == Memory.isAtomic() &&
             (!Memory.isAtomic() || !At || Marker::orderings(*User) % 16 == unsigned(Memory.getSuccessOrdering()));
    };
    if (auto Own = At && MI.hasOneMemOperand() ? Marked.find(*At) : Marked.end(); Own != Marked.end())
      for (const Instruction *I : Own->second) {
        // The others need not be listed then, which would take quadratic space.
        bool IsOtherKind = isa<CallBase>(I) || (Memory.isStore() ? isa<LoadInst>(I) : isa<StoreInst>(I));
        if (accesses(*I, Memory.getValue()) && Fits(I) && !IsOtherKind) {
          Out << " maybe=" << *At;
          return;
        }
        if (std::optional<unsigned> Load = foldedAtomic(Memory, *I); Load && Own->second.size() == 1) {
          Out << " atomic maybe=" << *Load;
          return;
        }
      }
    if (!Memory.isAtomic())
      for (unsigned Number : Replaced.lookup(Memory.getValue()))
        Out << " maybe=" << Number;
    auto Known = Users.find(Memory.getValue());
    if (Known == Users.end())
      return;
    for (const Instruction *User : make_filter_range(Known->second, Fits))
      if (auto Mark = markOf(User->getDebugLoc()))
        Out << " maybe=" << *Mark;
      else if (User->isAtomic())
        merged(*User);
  }

  // Without optimisation, x86 folds a load into the next instruction, and its record no longer says that it is atomic.
  static std::optional<unsigned> foldedAtomic(const MachineMemOperand &Memory, const Instruction &User) {
    const Instruction *Last = User.getPrevNode();
    while (Last && !Last->mayReadOrWriteMemory())
      Last = Last->getPrevNode();
    auto *Load = dyn_cast_or_null<LoadInst>(Last);
    bool IsFolded = Load && Load->isAtomic() && Load->getPointerOperand() == Memory.getValue() && !Memory.isAtomic() &&
                    !Memory.isStore() && !User.isAtomic() && !accesses(User, Memory.getValue());
    return IsFolded ? markOf(Load->getDebugLoc()) : std::nullopt;
  }

  // A pass over the IR has made one atomic of several, which all lost their marks.
  void merged(const Instruction &User) {
    unsigned Line = User.getDebugLoc() ? User.getDebugLoc().getLine() : 0;
    for (Atomic It : Lost)
      if (Line >= FirstLine ? It.First == Line - FirstLine : It.Opcode == User.getOpcode())
        Out << " maybe=" << It.Number;
  }
};

// Follows each instruction, also of inline assembly, with what LLVM's tables say of it.
struct Describer : MCInstPrinter {
  std::unique_ptr<MCInstPrinter> Inner;

  Describer(MCInstPrinter *Inner, const MCAsmInfo &MAI, const MCInstrInfo &MII, const MCRegisterInfo &MRI)
      : MCInstPrinter(MAI, MII, MRI), Inner(Inner) {}

  std::pair<const char *, uint64_t> getMnemonic(const MCInst &I) const override { return Inner->getMnemonic(I); }
  void printRegName(raw_ostream &Out, MCRegister Register) override { Inner->printRegName(Out, Register); }

  void printInst(const MCInst *I, uint64_t Address, StringRef, const MCSubtargetInfo &Processor,
                 raw_ostream &Out) override {
    SmallString<128> Printed, Line;
    raw_svector_ostream Whole(Printed), Text(Line);
    Inner->printInst(I, Address, "", Processor, Whole);
    std::replace(Printed.begin(), Printed.end(), '\t', ' ');
    // A prefix or a `nop` may have a line of its own, and so may a hint for the linker.
    for (StringRef Part : split(Printed, '\n'))
      if (!Part.ltrim().starts_with(".reloc") && !Part.ends_with(":"))
        Text << ' ' << Part;
    const MCInstrDesc &Facts = MII.get(I->getOpcode());
    Text << "\t;" << (Facts.mayLoad() ? "l" : "") << (Facts.mayStore() ? "s" : "")
         << (Facts.hasUnmodeledSideEffects() ? "e" : "") << (Facts.isCall() ? "c" : "")
         << (Facts.isBranch() || Facts.isReturn() ? "b" : "");
    for (unsigned Index = 0; Index < I->getNumOperands(); ++Index)
      if (I->getOperand(Index).isReg())
        units(Text, Index < Facts.getNumDefs() ? '=' : '<', I->getOperand(Index).getReg(), MRI);
    for (MCPhysReg Register : Facts.implicit_defs())
      units(Text, '=', Register, MRI);
    for (MCPhysReg Register : Facts.implicit_uses())
      units(Text, '<', Register, MRI);
    Out << '\t' << Line.str().ltrim();
  }
};

} // namespace

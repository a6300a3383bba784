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
    for (unsigned Register = 1; Register < Registers.getNumRegs(); ++Register)
      if (is_contained(Target.isPPC() ? PowerResults : ArmResults, Registers.getName(Register)))
        units(Out, '=', Register, Registers);
    emit();
  }

  void endModule() override {
    Out << ";complete";
    emit();
  }

  void beginFunction(const MachineFunction *MF) override {
    Users.clear();
    for (const Instruction &I : instructions(MF->getFunction()))
      if (I.mayReadOrWriteMemory())
        for (const Value *Operand : I.operands())
          if (Operand->getType()->isPointerTy() && (!isa<StoreInst>(I) || Operand == I.getOperand(1)))
            Users[Operand].push_back(&I);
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
      for (const MachineBasicBlock *Next : Block.successors())
        Out << (Next->isEHPad() ? " pad=" : " next=") << Next->getNumber();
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

  void callee(const MachineOperand &Operand) {
    if (Operand.isGlobal())
      symbol(Operand.getGlobal());
    else if (Operand.isSymbol() || Operand.isMCSymbol())
      name(Operand.isSymbol() ? Operand.getSymbolName() : Operand.getMCSymbol()->getName());
  }

  void name(StringRef Name) {
    Out << " name=";
    for (char Letter : Name)
      Out << (isAlnum(Letter) || Letter == '_' ? Letter : '?');
  }

  void beginInstruction(const MachineInstr *MI) override {
    if (MI->isDebugInstr() || MI->isCFIInstruction())
      return;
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
      if (MI->getNumOperands())
        callee(MI->getOperand(0));
    }
    for (const MachineMemOperand *Memory : MI->memoperands())
      describe(*Memory, MI->getMF()->getFrameInfo(), !markOf(Location));
    emit();
  }

  void endInstruction() override {
    Out << ";.";
    emit();
  }

  // When tails are merged, of two records that differ only in their ordering one is dropped.
  void describe(const MachineMemOperand &Memory, const MachineFrameInfo &Frame, bool MayBeMerged) {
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
    } else if (auto Known = Users.find(Memory.getValue()); !HasScope && Known != Users.end()) {
      for (const Instruction *User : Known->second)
        if (auto Mark = markOf(User->getDebugLoc()); Mark && User->isAtomic() == Memory.isAtomic())
          if (!Memory.isAtomic() || MayBeMerged || Marker::orderings(*User) % 16 == unsigned(Memory.getSuccessOrdering()))
            Out << " maybe=" << *Mark;
    }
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

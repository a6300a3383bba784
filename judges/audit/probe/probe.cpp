// Loaded into llc or clang, this adds notes to the assembly that they print. It judges nothing.
//
// It is C++ because the C API cannot see machine instructions, and LLVM's own dump of them takes time quadratic in the
// size of the module.

#include "marks.h"
#include "notes.h"
#include "llvm/CodeGen/Passes.h"
#include "llvm/CodeGen/TargetPassConfig.h"
#include "llvm/IR/LegacyPassManager.h"
#include "llvm/MC/TargetRegistry.h"
#include "llvm/Target/RegisterTargetPassConfigCallback.h"

using namespace llvm;

namespace {

Target Original;

AsmPrinter *createPrinter(TargetMachine &Machine, std::unique_ptr<MCStreamer> &&Streamer) {
  AsmPrinter *Printer = Original.createAsmPrinter(Machine, std::move(Streamer));
  if (Printer->OutStreamer->hasRawTextSupport())
    Printer->addAsmPrinterHandler(std::make_unique<Annotator>(*Printer));
  return Printer;
}

// Intel's syntax states the width of every access.
MCInstPrinter *createDescriber(const Triple &Triple, unsigned, const MCAsmInfo &MAI, const MCInstrInfo &MII,
                               const MCRegisterInfo &MRI) {
  return new Describer(Original.createMCInstPrinter(Triple, Triple.isX86(), MAI, MII, MRI), MAI, MII, MRI);
}

void install(TargetMachine &Machine, PassManagerBase &Passes, TargetPassConfig *Stages) {
  Passes.add(new Marker);
  Stages->insertPass(&OptimizePHIsLegacyID, new Keeper(false));
  Stages->insertPass(&StackColoringLegacyID, new Keeper(true));
  if (Original.hasTargetMachine())
    return;
  auto &Registered = const_cast<Target &>(Machine.getTarget());
  Original = Registered;
  TargetRegistry::RegisterAsmPrinter(Registered, createPrinter);
  TargetRegistry::RegisterMCInstPrinter(Registered, createDescriber);
}

RegisterTargetPassConfigCallback Installation(install);

} // namespace

// Decides when seqopt runs in a host's pipeline.
//
// No extension point is last. Sanitizers and clean-up passes follow OptimizerLast, and ThinLTO at -O0 has no
// extension point at all. So the extension points only tell what kind of pipeline this is, and seqopt runs when the
// module leaves it: just before a pass writes the module out, or else when the pipeline is over and code generation
// is next.

#include <llvm/ADT/Any.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/IR/Constants.h>
#include <llvm/IR/Module.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Plugins/PassPlugin.h>
#include <llvm/Support/MemoryBuffer.h>
#include <llvm/Support/TimeProfiler.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include <memory>
#include <utility>

using namespace llvm;

extern "C" void seqopt_run(LLVMModuleRef module);

namespace {

// Clang does not hand -fpass-plugin on to the linker, so a unit that is compiled for LTO could be linked unlowered.
// It therefore refers to a symbol that nothing defines, until the plugin removes the reference at link time.
constexpr StringLiteral guardName = "seqopt.awaits.lto";
constexpr StringLiteral adviceName = "seqopt has not run: link with -fuse-ld=lld -Wl,--load-pass-plugin=libseqopt.so";

void addGuard(Module &module) {
  if (module.getNamedGlobal(guardName))
    return;
  auto *advice = cast<GlobalVariable>(module.getOrInsertGlobal(adviceName, Type::getInt8Ty(module.getContext())));
  auto *guard = new GlobalVariable(module, advice->getType(), true, GlobalValue::WeakAnyLinkage, advice, guardName);
  // Hidden, so that a shared library cannot leave it undefined. Used, so that --gc-sections cannot drop it.
  advice->setVisibility(GlobalValue::HiddenVisibility);
  guard->setVisibility(GlobalValue::HiddenVisibility);
  appendToUsed(module, {guard});
}

void removeGuard(Module &module) {
  for (StringRef name : {guardName, adviceName}) {
    if (GlobalVariable *global = module.getNamedGlobal(name)) {
      removeFromUsedLists(module, [&](Constant *used) { return used == global; });
      global->replaceAllUsesWith(Constant::getNullValue(global->getType()));
      global->eraseFromParent();
    }
  }
}

void runSeqopt(Module &module) {
  TimeTraceScope scope("seqopt");
  removeGuard(module);
  seqopt_run(wrap(&module));
}

// The module that this thread's last pipeline dealt with, so that code generation does not run seqopt again.
thread_local const Module *dealtWith = nullptr;

// Follows one pipeline. Each of a linker's threads has its own.
class Pipeline {
public:
  enum class State {
    Unknown,  // Nothing has asked for seqopt, but code generation would.
    Due,      // The optimiser has run.
    Deferred, // The linker will optimise again.
    Done,
  };

  State state = State::Unknown;

  void beforePass(StringRef pass, const Any &unit) {
    const auto *whole = any_cast<const Module *>(&unit);
    if (!whole)
      return;
    module = const_cast<Module *>(*whole);
    if (pass != "PrintModulePass" && pass != "BitcodeWriterPass" && pass != "ThinLTOBitcodeWriterPass")
      return;
    if (state == State::Due)
      runSeqopt(*module);
    state = State::Done;
  }

  // A host destroys its pass builder after the last pass, and before it generates code.
  ~Pipeline() {
    if (module && (state == State::Unknown || state == State::Due))
      runSeqopt(*module);
    dealtWith = module;
  }

private:
  Module *module = nullptr;
};

// Puts the pipeline into a state when its turn comes, and does what that state needs.
struct SeqoptPass : PassInfoMixin<SeqoptPass> {
  SeqoptPass(std::weak_ptr<Pipeline> pipeline, Pipeline::State state) : pipeline(std::move(pipeline)), state(state) {}

  static StringRef name() { return "SeqoptPass"; }
  // Lowering is not optional, at -O0 or under -opt-bisect-limit.
  static bool isRequired() { return true; }

  PreservedAnalyses run(Module &module, ModuleAnalysisManager &) {
    std::shared_ptr<Pipeline> followed = pipeline.lock();
    if (followed)
      followed->state = state;
    if (state == Pipeline::State::Deferred)
      addGuard(module);
    else if (state == Pipeline::State::Done || !followed)
      runSeqopt(module);
    else
      return PreservedAnalyses::all();
    return PreservedAnalyses::none();
  }

  std::weak_ptr<Pipeline> pipeline;
  Pipeline::State state;
};

void registerCallbacks(PassBuilder &builder) {
  using State = Pipeline::State;
  // Only the builder's callbacks own the pipeline, so that it ends with the builder. A host without instrumentation
  // cannot be followed, and there seqopt runs at the extension point.
  std::shared_ptr<Pipeline> pipeline;
  if (PassInstrumentationCallbacks *instrumentation = builder.getPassInstrumentationCallbacks()) {
    pipeline = std::make_shared<Pipeline>();
    instrumentation->addClassToPassName(SeqoptPass::name(), "seqopt");
    instrumentation->registerBeforeNonSkippedPassCallback([weak = std::weak_ptr(pipeline)](StringRef pass, Any unit) {
      if (auto followed = weak.lock())
        followed->beforePass(pass, unit);
    });
  }
  builder.registerPipelineParsingCallback(
      [pipeline](StringRef name, ModulePassManager &passes, ArrayRef<PassBuilder::PipelineElement>) {
        if (name == "seqopt")
          passes.addPass(SeqoptPass(pipeline, State::Done));
        return name == "seqopt";
      });
  builder.registerOptimizerLastEPCallback([pipeline](ModulePassManager &passes, OptimizationLevel,
                                                     ThinOrFullLTOPhase phase) {
    bool preLink = phase == ThinOrFullLTOPhase::ThinLTOPreLink || phase == ThinOrFullLTOPhase::FullLTOPreLink;
    passes.addPass(SeqoptPass(pipeline, preLink ? State::Deferred : State::Due));
  });
  builder.registerFullLinkTimeOptimizationLastEPCallback(
      [pipeline](ModulePassManager &passes, OptimizationLevel) { passes.addPass(SeqoptPass(pipeline, State::Due)); });
}

// For code generation that no pipeline precedes: llc, and clang with -disable-llvm-passes.
bool beforeCodeGeneration(Module &module, TargetMachine &, CodeGenFileType, raw_pwrite_stream &) {
  if (std::exchange(dealtWith, nullptr) != &module)
    runSeqopt(module);
  return false;
}

} // namespace

static_assert(LLVM_PLUGIN_API_VERSION == 2 && sizeof(PassPluginLibraryInfo) == 5 * sizeof(void *),
              "PluginInfo in lib.rs mirrors this structure");

extern "C" void seqopt_describe_plugin(PassPluginLibraryInfo *info, const char *version) {
  *info = {LLVM_PLUGIN_API_VERSION, "seqopt", version, registerCallbacks, beforeCodeGeneration};
}

// Leaves out the symbol table. Building it assembles file-scope asm without the target's features, which can fail.
extern "C" LLVMMemoryBufferRef seqopt_write_bitcode(LLVMModuleRef module) {
  SmallVector<char, 0> bytes;
  BitcodeWriter writer(bytes);
  writer.writeModule(*unwrap(module));
  writer.writeStrtab();
  return wrap(MemoryBuffer::getMemBufferCopy(StringRef(bytes.data(), bytes.size())).release());
}

extern "C" void seqopt_report_error(LLVMModuleRef module, const char *message) {
  unwrap(module)->getContext().emitError(message);
}

// A pass plugin that changes nothing. It records each step of the pipeline that changes a function which synchronises.
//
// For such a step it keeps the function before and after, each as a small module of its own, in the folder that
// SEQOPT_WATCH_FOLDER names. Then it adds to the file PID.steps there a record of five fields, each ended by a zero byte:
// the source file, the pass, the function, and the two modules' names. Of the steps across functions, only inlining has modules.

#include <llvm/ADT/Any.h>
#include <llvm/Analysis/LazyCallGraph.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/Bitcode/BitcodeWriter.h>
#include <llvm/IR/DebugInfo.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>
#include <llvm/IR/Module.h>
#include <llvm/IR/Operator.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Plugins/PassPlugin.h>
#include <llvm/Support/Path.h>
#include <llvm/Transforms/Utils/ValueMapper.h>

#include <unistd.h>

using namespace llvm;

namespace {

// Larger callees and initialisers are left out, which only makes a step harder to judge.
constexpr unsigned largestCallee = 60;
constexpr unsigned mostCallees = 8;
constexpr uint64_t largestConstant = 4096;

// An inliner takes larger callees, and then those that they call.
constexpr unsigned largestInlined = 400;
constexpr unsigned mostInlined = 24;

bool synchronisesItself(const Instruction &inst) {
  auto *call = dyn_cast<CallBase>(&inst);
  if (!call) return inst.isAtomic();
  if (auto *assembly = dyn_cast<InlineAsm>(call->getCalledOperand()))
    return StringRef(assembly->getConstraintString()).contains("~{memory}");
  StringRef name = call->getCalledOperand()->getName();
  return any_of(ArrayRef<StringRef>{"__atomic_", "__sync_", "pthread_mutex_", "pthread_rwlock_", "pthread_spin_", "pthread_cond_", "mtx_", "cnd_", "sem_"},
                [&](StringRef prefix) { return name.starts_with(prefix); });
}

SmallVector<const Function *> definedCallees(const Function &function) {
  SmallVector<const Function *> callees;
  for (const Instruction &inst : instructions(function))
    if (auto *call = dyn_cast<CallBase>(&inst))
      if (const Function *callee = call->getCalledFunction(); callee && !callee->isDeclaration()) callees.push_back(callee);
  return callees;
}

// Which functions synchronise, in their own code or in a callee's. What is found of a callee is kept, by its name.
class Synchronisers {
  StringMap<bool> known;

  bool reaches(const Function &start) {
    if (auto found = known.find(start.getName()); found != known.end()) return found->second;
    SetVector<const Function *> reached;
    reached.insert(&start);
    for (size_t index = 0; index < reached.size(); index++) {
      auto found = known.find(reached[index]->getName());
      if (found != known.end() ? found->second : any_of(instructions(*reached[index]), synchronisesItself)) return known[start.getName()] = true;
      if (found == known.end()) reached.insert_range(definedCallees(*reached[index]));
    }
    for (const Function *function : reached) known[function->getName()] = false;
    return false;
  }

public:
  bool contains(const Function &function) {
    return any_of(instructions(function), synchronisesItself) ||
           any_of(definedCallees(function), [&](const Function *callee) { return reaches(*callee); });
  }
};

// Which callees of a function are kept with it.
enum class Callees { Small, Inlinable, None };

// All that a pass can change in a function. It is built from addresses, so it means something only within one run.
uint64_t fingerprint(const Function &function) {
  uint64_t hash = uint64_t(function.getAttributes().getRawPointer());
  auto mix = [&](auto part) { hash = (hash ^ uint64_t(part)) * 0x9e3779b97f4a7c15, hash ^= hash >> 32; };
  SmallVector<std::pair<unsigned, MDNode *>> attachments;
  for (const Instruction &inst : instructions(function)) {
    mix(&inst), mix(inst.getParent()), mix(inst.getOpcode()), mix(inst.getType()), mix(inst.getRawSubclassOptionalData());
    for (const Value *operand : inst.operand_values()) mix(operand);
    inst.getAllMetadataOtherThanDebugLoc(attachments);
    for (auto [kind, node] : attachments) mix(kind), mix(node);
    if (auto *call = dyn_cast<CallBase>(&inst)) mix(call->getAttributes().getRawPointer()), mix(isa<CallInst>(call) && cast<CallInst>(call)->isTailCall());
    if (auto *load = dyn_cast<LoadInst>(&inst)) mix(load->getAlign().value()), mix(load->getOrdering()), mix(load->isVolatile());
    if (auto *store = dyn_cast<StoreInst>(&inst)) mix(store->getAlign().value()), mix(store->getOrdering()), mix(store->isVolatile());
    if (auto *rmw = dyn_cast<AtomicRMWInst>(&inst)) mix(rmw->getOperation()), mix(rmw->getOrdering());
    if (auto *exchange = dyn_cast<AtomicCmpXchgInst>(&inst)) mix(exchange->getSuccessOrdering()), mix(exchange->getFailureOrdering());
    if (auto *fence = dyn_cast<FenceInst>(&inst)) mix(fence->getOrdering());
    if (auto *compare = dyn_cast<CmpInst>(&inst)) mix(compare->getPredicate());
    if (auto *gep = dyn_cast<GetElementPtrInst>(&inst)) mix(gep->getSourceElementType());
    if (auto *phi = dyn_cast<PHINode>(&inst))
      for (const BasicBlock *block : phi->blocks()) mix(block);
    if (auto *choice = dyn_cast<SwitchInst>(&inst))
      for (auto label : choice->cases()) mix(label.getCaseValue());
  }
  return hash;
}

bool isOnlyAccessed(const Value *pointer) {
  return all_of(pointer->uses(), [](const Use &use) {
    const User *user = use.getUser();
    if (isa<GEPOperator>(user)) return isOnlyAccessed(user);
    return isa<LoadInst, StoreInst, AtomicRMWInst, AtomicCmpXchgInst>(user) && use.getOperandNo() == isa<StoreInst>(user);
  });
}

// Copies one function, with its small callees and with declarations of all else that it uses.
class Extractor final : ValueMaterializer {
  Module copy;
  ValueToValueMapTy copies;
  SmallVector<const GlobalVariable *> constants;

  Value *materialize(Value *value) override {
    auto *global = dyn_cast<GlobalValue>(value);
    if (!global) return isa<BlockAddress>(value) ? PoisonValue::get(value->getType()) : nullptr;
    auto linkage = global->hasExternalWeakLinkage() ? global->getLinkage() : GlobalValue::ExternalLinkage;
    if (auto *function = dyn_cast<Function>(global)) {
      auto *declared = Function::Create(function->getFunctionType(), linkage, function->getAddressSpace(), function->getName(), &copy);
      declared->setAttributes(function->getAttributes());
      declared->setCallingConv(function->getCallingConv());
      return declared;
    }
    auto *variable = dyn_cast<GlobalVariable>(global);
    Type *type = variable ? variable->getValueType() : Type::getInt8Ty(copy.getContext());
    auto *declared = new GlobalVariable(copy, type, variable && variable->isConstant(), linkage, nullptr, global->getName(),
                                        nullptr, global->getThreadLocalMode(), global->getAddressSpace());
    if (!variable) return declared;
    declared->setAlignment(variable->getPointerAlignment(copy.getDataLayout()));
    declared->setSection(variable->getSection());
    if (!variable->hasDefinitiveInitializer()) return declared;
    if (variable->isConstant()) {
      if (variable->getParent()->getDataLayout().getTypeAllocSize(type) <= largestConstant) constants.push_back(variable);
      return declared;
    }
    // A step within one function knows nothing of a variable's first value. It may know that no pointer leads there.
    declared->setInitializer(UndefValue::get(type));
    if (variable->hasLocalLinkage() && isOnlyAccessed(variable)) declared->setLinkage(GlobalValue::InternalLinkage);
    return declared;
  }

  Value *mapped(const Value *value) { return MapValue(value, copies, RF_None, nullptr, this); }

  // Debug info would bring the whole unit along, so each instruction keeps only a note of its place.
  static void noteLocation(Instruction &inst) {
    LLVMContext &context = inst.getContext();
    for (const char *kind : {"DIAssignID", "heapallocsite", "annotation"}) inst.setMetadata(kind, nullptr);
    // Metadata such as !callees names symbols of the original module.
    SmallVector<std::pair<unsigned, MDNode *>> attachments;
    inst.getAllMetadataOtherThanDebugLoc(attachments);
    for (auto [kind, node] : attachments)
      if (any_of(node->operands(), [](const MDOperand &part) { return mdconst::dyn_extract_or_null<GlobalValue>(part); }))
        inst.setMetadata(kind, nullptr);
    updateLoopMetadataDebugLocations(inst, [](Metadata *part) { return isa<DILocation>(part) ? nullptr : part; });
    if (const DILocation *at = inst.getDebugLoc(); at && at->getLine() && (inst.mayReadOrWriteMemory() || inst.isTerminator())) {
      std::string note = ("at " + at->getFilename() + ":" + Twine(at->getLine()) + ":" + Twine(at->getColumn())).str();
      inst.setMetadata(LLVMContext::MD_annotation, MDNode::get(context, MDString::get(context, note)));
    }
    inst.setDebugLoc({});
  }

  void define(const Function &function) {
    auto *defined = cast<Function>(mapped(&function));
    if (function.hasPersonalityFn()) defined->setPersonalityFn(cast<Constant>(mapped(function.getPersonalityFn())));
    for (auto [old, argument] : zip(function.args(), defined->args())) argument.setName(old.getName()), copies[&old] = &argument;
    for (const BasicBlock &block : function) {
      auto *into = BasicBlock::Create(copy.getContext(), block.getName(), defined);
      copies[&block] = into;
      for (const Instruction &old : block) {
        Instruction *inst = old.clone();
        inst->insertInto(into, into->end());
        inst->setName(old.getName());
        noteLocation(*inst);
        copies[&old] = inst;
      }
    }
    for (Instruction &inst : instructions(defined))
      for (Use &operand : inst.operands())
        if (!isa<MetadataAsValue>(operand)) operand = mapped(operand);
    for (Instruction &inst : instructions(defined))
      if (auto *phi = dyn_cast<PHINode>(&inst))
        for (unsigned index = 0; index < phi->getNumIncomingValues(); index++)
          phi->setIncomingBlock(index, cast<BasicBlock>(copies[phi->getIncomingBlock(index)]));
  }

public:
  Extractor(const Function &function, Callees kept) : copy("", function.getContext()) {
    const Module &module = *function.getParent();
    copy.setDataLayout(module.getDataLayout());
    copy.setTargetTriple(module.getTargetTriple());
    define(function);
    SetVector<const Function *> callees;
    callees.insert(&function);
    bool inlines = kept == Callees::Inlinable;
    for (size_t index = 0; kept != Callees::None && index < (inlines ? callees.size() : 1); index++)
      for (const Function *callee : definedCallees(*callees[index]))
        // The language lets any copy of an inline function stand for the others.
        if ((inlines || callee->hasExactDefinition()) && !callee->isInterposable() && callees.size() <= (inlines ? mostInlined : mostCallees) &&
            callee->getInstructionCount() <= (inlines ? largestInlined : largestCallee))
          callees.insert(callee);
    for (const Function *callee : drop_begin(callees)) define(*callee);
    for (size_t index = 0; index < constants.size() && index < 256; index++) {
      const GlobalVariable *constant = constants[index];
      auto *initializer = cast<Constant>(mapped(constant->getInitializer()));
      cast<GlobalVariable>(mapped(constant))->setInitializer(initializer);
    }
  }

  // Constants belong to the context, and must not outlive the symbols that they name.
  ~Extractor() {
    copies.clear();
    copy.dropAllReferences();
    for (GlobalValue &global : copy.global_values()) global.removeDeadConstantUsers();
  }

  void write(raw_ostream &out) { WriteBitcodeToFile(copy, out); }
};

class Recorder {
  struct Snapshot {
    uint64_t fingerprint = 0;
    // Empty until a step within the function needs it.
    std::string name;
  };
  std::string stem;
  unsigned count = 0;
  StringMap<Snapshot> snapshots;
  Synchronisers synchronisers;
  // For each pass that is running, the functions that synchronise and that it may change.
  struct Running {
    const Module *module;
    bool isWithinFunction, inlines;
    std::vector<std::string> functions;
  };
  std::vector<Running> running;

  template <class Writer> void append(const std::string &path, Writer writer) {
    std::error_code error;
    raw_fd_ostream out(path, error, sys::fs::OF_Append);
    if (!error) writer(out), out.close();
    if (!error) error = out.error();
    if (!error) return;
    // Removing this library takes no room, and tells `watch` why the compiler has failed.
    sys::fs::remove(sys::path::parent_path(stem) + "/recorder.so");
    report_fatal_error(Twine("seqopt watch: cannot write ") + path + ": " + error.message(), false);
  }

  std::string keep(const Function &function, Callees kept) {
    std::string name = stem + "-" + std::to_string(count++) + ".bc";
    append(name, [&](raw_ostream &out) { Extractor(function, kept).write(out); });
    return name;
  }

public:
  explicit Recorder(StringRef folder) : stem((folder + "/" + Twine(getpid()) + "-" + Twine(instances++)).str()) {
    // Even an empty log shows that the optimiser has run.
    append(stem + ".steps", [](raw_ostream &) {});
  }
  static inline unsigned instances = 0;

  void before(StringRef pass, const Any &unit) {
    Running &now = running.emplace_back();
    if (isSpecialPass(pass, {"PassManager", "PassAdaptor", "AnalysisManagerProxy", "RepeatedPass", "WrapperPass"})) return;
    std::vector<const Function *> functions;
    if (auto *function = any_cast<const Function *>(&unit)) functions = {*function};
    if (auto *loop = any_cast<const Loop *>(&unit)) functions = {(*loop)->getHeader()->getParent()};
    now.isWithinFunction = !functions.empty();
    now.inlines = pass == "InlinerPass" || pass == "AlwaysInlinerPass";
    if (auto *module = any_cast<const Module *>(&unit))
      for (const Function &function : **module) functions.push_back(&function);
    if (auto *cycle = any_cast<const LazyCallGraph::SCC *>(&unit))
      for (LazyCallGraph::Node &node : **cycle) functions.push_back(&node.getFunction());
    for (const Function *function : functions) {
      if (!function->hasName() || !synchronisers.contains(*function)) continue;
      Snapshot &snapshot = snapshots[function->getName()];
      if (uint64_t print = fingerprint(*function); print != snapshot.fingerprint || !now.isWithinFunction) snapshot = {print, ""};
      if (now.isWithinFunction && snapshot.name.empty()) snapshot.name = keep(*function, Callees::Small);
      if (now.inlines && !definedCallees(*function).empty()) snapshot.name = keep(*function, Callees::Inlinable);
      now.module = function->getParent();
      now.functions.push_back(function->getName().str());
    }
  }

  void after(StringRef pass) {
    if (running.empty()) return;
    Running done = std::move(running.back());
    running.pop_back();
    for (const std::string &name : done.functions) {
      const Function *function = done.module->getFunction(name);
      Snapshot &snapshot = snapshots[name];
      uint64_t print = function && !function->isDeclaration() ? fingerprint(*function) : snapshot.fingerprint;
      bool isChanged = print != snapshot.fingerprint;
      std::string old = done.isWithinFunction || done.inlines ? snapshot.name : "";
      std::string now = isChanged && !old.empty() ? keep(*function, done.inlines ? Callees::None : Callees::Small) : "";
      // What is kept round an inliner has other callees than the next step needs.
      if (isChanged || done.inlines) snapshot = {print, done.inlines ? "" : now};
      if (!isChanged) continue;
      append(stem + ".steps", [&](raw_ostream &out) {
        for (StringRef field : {StringRef(done.module->getSourceFileName()), pass, StringRef(name), StringRef(old), StringRef(now)})
          out << field.take_until([](char c) { return c == 0; }) << '\0';
      });
    }
  }
};

void attach(PassBuilder &builder) {
  const char *folder = getenv("SEQOPT_WATCH_FOLDER");
  PassInstrumentationCallbacks *callbacks = builder.getPassInstrumentationCallbacks();
  if (!folder || !callbacks) return;
  auto recorder = std::make_shared<Recorder>(folder);
  callbacks->registerBeforeNonSkippedPassCallback([=](StringRef pass, Any unit) { recorder->before(pass, unit); });
  callbacks->registerAfterPassCallback([=](StringRef pass, Any, const PreservedAnalyses &) { recorder->after(pass); });
  callbacks->registerAfterPassInvalidatedCallback([=](StringRef pass, const PreservedAnalyses &) { recorder->after(pass); });
}

} // namespace

extern "C" [[gnu::visibility("default")]] PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "seqopt-watch", "1", attach};
}

// The strings of the OpenFX binary interface, version 1.5, as far as this host uses them.
#pragma once

#include <array>

namespace ofx {

// Suites.
inline constexpr auto kPropertySuite = "OfxPropertySuite";
inline constexpr auto kImageEffectSuite = "OfxImageEffectSuite";
inline constexpr auto kParameterSuite = "OfxParameterSuite";
inline constexpr auto kParametricParameterSuite = "OfxParametricParameterSuite";
inline constexpr auto kMemorySuite = "OfxMemorySuite";
inline constexpr auto kMultiThreadSuite = "OfxMultiThreadSuite";
inline constexpr auto kMessageSuite = "OfxMessageSuite";
inline constexpr auto kProgressSuite = "OfxProgressSuite";
inline constexpr auto kTimeLineSuite = "OfxTimeLineSuite";
inline constexpr auto kImageEffectPluginApi = "OfxImageEffectPluginAPI";

// Actions.
inline constexpr auto kActionLoad = "OfxActionLoad";
inline constexpr auto kActionDescribe = "OfxActionDescribe";
inline constexpr auto kActionPurgeCaches = "OfxActionPurgeCaches";
inline constexpr auto kActionCreateInstance = "OfxActionCreateInstance";
inline constexpr auto kActionDestroyInstance = "OfxActionDestroyInstance";
inline constexpr auto kActionInstanceChanged = "OfxActionInstanceChanged";
inline constexpr auto kActionBeginInstanceChanged = "OfxActionBeginInstanceChanged";
inline constexpr auto kActionEndInstanceChanged = "OfxActionEndInstanceChanged";
inline constexpr auto kActionDescribeInContext = "OfxImageEffectActionDescribeInContext";
inline constexpr auto kActionGetClipPreferences = "OfxImageEffectActionGetClipPreferences";
inline constexpr auto kActionGetTimeDomain = "OfxImageEffectActionGetTimeDomain";
inline constexpr auto kActionGetRegionOfDefinition = "OfxImageEffectActionGetRegionOfDefinition";
inline constexpr auto kActionGetRegionsOfInterest = "OfxImageEffectActionGetRegionsOfInterest";
inline constexpr auto kActionGetFramesNeeded = "OfxImageEffectActionGetFramesNeeded";
inline constexpr auto kActionIsIdentity = "OfxImageEffectActionIsIdentity";
inline constexpr auto kActionBeginSequenceRender = "OfxImageEffectActionBeginSequenceRender";
inline constexpr auto kActionRender = "OfxImageEffectActionRender";
inline constexpr auto kActionEndSequenceRender = "OfxImageEffectActionEndSequenceRender";

// Properties of any object.
inline constexpr auto kPropAPIVersion = "OfxPropAPIVersion";
inline constexpr auto kPropType = "OfxPropType";
inline constexpr auto kPropName = "OfxPropName";
inline constexpr auto kPropLabel = "OfxPropLabel";
inline constexpr auto kPropShortLabel = "OfxPropShortLabel";
inline constexpr auto kPropLongLabel = "OfxPropLongLabel";
inline constexpr auto kPropIcon = "OfxPropIcon";
inline constexpr auto kPropVersion = "OfxPropVersion";
inline constexpr auto kPropVersionLabel = "OfxPropVersionLabel";
inline constexpr auto kPropPluginDescription = "OfxPropPluginDescription";
inline constexpr auto kPropTime = "OfxPropTime";
inline constexpr auto kPropIsInteractive = "OfxPropIsInteractive";
inline constexpr auto kPropInstanceData = "OfxPropInstanceData";
inline constexpr auto kPropChangeReason = "OfxPropChangeReason";
inline constexpr auto kPropHostOSHandle = "OfxPropHostOSHandle";
inline constexpr auto kPropParamSetNeedsSyncing = "OfxPropParamSetNeedsSyncing";
inline constexpr auto kPluginPropFilePath = "OfxPluginPropFilePath";
inline constexpr auto kPluginPropParamPageOrder = "OfxPluginPropParamPageOrder";

// Properties of hosts, effects, clips and action arguments.
inline constexpr auto kPropSupportedContexts = "OfxImageEffectPropSupportedContexts";
inline constexpr auto kPropSupportedComponents = "OfxImageEffectPropSupportedComponents";
inline constexpr auto kPropSupportedPixelDepths = "OfxImageEffectPropSupportedPixelDepths";
inline constexpr auto kPropSupportsOverlays = "OfxImageEffectPropSupportsOverlays";
inline constexpr auto kPropSupportsMultiResolution = "OfxImageEffectPropSupportsMultiResolution";
inline constexpr auto kPropSupportsTiles = "OfxImageEffectPropSupportsTiles";
inline constexpr auto kPropSupportsMultipleClipPARs = "OfxImageEffectPropSupportsMultipleClipPARs";
inline constexpr auto kPropTemporalClipAccess = "OfxImageEffectPropTemporalClipAccess";
inline constexpr auto kPropSetableFrameRate = "OfxImageEffectPropSetableFrameRate";
inline constexpr auto kPropSetableFielding = "OfxImageEffectPropSetableFielding";
inline constexpr auto kPropClipPreferencesSlaveParam =
    "OfxImageEffectPropClipPreferencesSlaveParam";
inline constexpr auto kPropPluginHandle = "OfxImageEffectPropPluginHandle";
inline constexpr auto kPropContext = "OfxImageEffectPropContext";
inline constexpr auto kPropPixelDepth = "OfxImageEffectPropPixelDepth";
inline constexpr auto kPropComponents = "OfxImageEffectPropComponents";
inline constexpr auto kPropPreMultiplication = "OfxImageEffectPropPreMultiplication";
inline constexpr auto kPropFrameRate = "OfxImageEffectPropFrameRate";
inline constexpr auto kPropFrameRange = "OfxImageEffectPropFrameRange";
inline constexpr auto kPropFrameStep = "OfxImageEffectPropFrameStep";
inline constexpr auto kPropUnmappedFrameRate = "OfxImageEffectPropUnmappedFrameRate";
inline constexpr auto kPropUnmappedFrameRange = "OfxImageEffectPropUnmappedFrameRange";
inline constexpr auto kPropRenderScale = "OfxImageEffectPropRenderScale";
inline constexpr auto kPropRenderWindow = "OfxImageEffectPropRenderWindow";
inline constexpr auto kPropFieldToRender = "OfxImageEffectPropFieldToRender";
inline constexpr auto kPropRenderQualityDraft = "OfxImageEffectPropRenderQualityDraft";
inline constexpr auto kPropSequentialRenderStatus = "OfxImageEffectPropSequentialRenderStatus";
inline constexpr auto kPropInteractiveRenderStatus = "OfxImageEffectPropInteractiveRenderStatus";
inline constexpr auto kPropRegionOfDefinition = "OfxImageEffectPropRegionOfDefinition";
inline constexpr auto kPropRegionOfInterest = "OfxImageEffectPropRegionOfInterest";
inline constexpr auto kPropProjectSize = "OfxImageEffectPropProjectSize";
inline constexpr auto kPropProjectOffset = "OfxImageEffectPropProjectOffset";
inline constexpr auto kPropProjectExtent = "OfxImageEffectPropProjectExtent";
inline constexpr auto kPropOpenGLRenderSupported = "OfxImageEffectPropOpenGLRenderSupported";
inline constexpr auto kPropOpenGLEnabled = "OfxImageEffectPropOpenGLEnabled";
inline constexpr auto kPropSupportsMultipleClipDepths = "OfxImageEffectPropMultipleClipDepths";
inline constexpr auto kPropProjectPixelAspectRatio = "OfxImageEffectPropPixelAspectRatio";
inline constexpr auto kPropFrameVarying = "OfxImageEffectFrameVarying";
inline constexpr auto kPropSequentialRender = "OfxImageEffectInstancePropSequentialRender";
inline constexpr auto kPropEffectDuration = "OfxImageEffectInstancePropEffectDuration";
inline constexpr auto kHostPropIsBackground = "OfxImageEffectHostPropIsBackground";
inline constexpr auto kHostPropNativeOrigin = "OfxImageEffectHostPropNativeOrigin";
inline constexpr auto kPluginPropRenderThreadSafety = "OfxImageEffectPluginRenderThreadSafety";
inline constexpr auto kPluginPropGrouping = "OfxImageEffectPluginPropGrouping";
inline constexpr auto kPluginPropSingleInstance = "OfxImageEffectPluginPropSingleInstance";
inline constexpr auto kPluginPropHostFrameThreading = "OfxImageEffectPluginPropHostFrameThreading";
inline constexpr auto kPluginPropFieldRenderTwiceAlways =
    "OfxImageEffectPluginPropFieldRenderTwiceAlways";
inline constexpr auto kPluginPropOverlayInteractV1 = "OfxImageEffectPluginPropOverlayInteractV1";
inline constexpr auto kPluginPropOverlayInteractV2 = "OfxImageEffectPluginPropOverlayInteractV2";
inline constexpr auto kClipPropOptional = "OfxImageClipPropOptional";
inline constexpr auto kClipPropIsMask = "OfxImageClipPropIsMask";
inline constexpr auto kClipPropConnected = "OfxImageClipPropConnected";
inline constexpr auto kClipPropContinuousSamples = "OfxImageClipPropContinuousSamples";
inline constexpr auto kClipPropFieldOrder = "OfxImageClipPropFieldOrder";
inline constexpr auto kClipPropFieldExtraction = "OfxImageClipPropFieldExtraction";
inline constexpr auto kClipPropUnmappedPixelDepth = "OfxImageClipPropUnmappedPixelDepth";
inline constexpr auto kClipPropUnmappedComponents = "OfxImageClipPropUnmappedComponents";

// A clip's name follows each of these.
inline constexpr auto kClipPrefixRoI = "OfxImageClipPropRoI_";
inline constexpr auto kClipPrefixFrameRange = "OfxImageClipPropFrameRange_";
inline constexpr auto kClipPrefixComponents = "OfxImageClipPropComponents_";
inline constexpr auto kClipPrefixDepth = "OfxImageClipPropDepth_";
inline constexpr auto kClipPrefixPAR = "OfxImageClipPropPAR_";

// Properties of images.
inline constexpr auto kImagePropData = "OfxImagePropData";
inline constexpr auto kImagePropBounds = "OfxImagePropBounds";
inline constexpr auto kImagePropRegionOfDefinition = "OfxImagePropRegionOfDefinition";
inline constexpr auto kImagePropRowBytes = "OfxImagePropRowBytes";
inline constexpr auto kImagePropPixelAspectRatio = "OfxImagePropPixelAspectRatio";
inline constexpr auto kImagePropField = "OfxImagePropField";
inline constexpr auto kImagePropUniqueIdentifier = "OfxImagePropUniqueIdentifier";

// Properties of parameters.
inline constexpr auto kParamHostPropSupportsCustomAnimation =
    "OfxParamHostPropSupportsCustomAnimation";
inline constexpr auto kParamHostPropSupportsStringAnimation =
    "OfxParamHostPropSupportsStringAnimation";
inline constexpr auto kParamHostPropSupportsBooleanAnimation =
    "OfxParamHostPropSupportsBooleanAnimation";
inline constexpr auto kParamHostPropSupportsChoiceAnimation =
    "OfxParamHostPropSupportsChoiceAnimation";
inline constexpr auto kParamHostPropSupportsStrChoice = "OfxParamHostPropSupportsStrChoice";
inline constexpr auto kParamHostPropSupportsStrChoiceAnimation =
    "OfxParamHostPropSupportsStrChoiceAnimation";
inline constexpr auto kParamHostPropSupportsParametricAnimation =
    "OfxParamHostPropSupportsParametricAnimation";
inline constexpr auto kParamHostPropSupportsCustomInteract =
    "OfxParamHostPropSupportsCustomInteract";
inline constexpr auto kParamHostPropMaxParameters = "OfxParamHostPropMaxParameters";
inline constexpr auto kParamHostPropMaxPages = "OfxParamHostPropMaxPages";
inline constexpr auto kParamHostPropPageRowColumnCount = "OfxParamHostPropPageRowColumnCount";
inline constexpr auto kParamPropType = "OfxParamPropType";
inline constexpr auto kParamPropDefault = "OfxParamPropDefault";
inline constexpr auto kParamPropMin = "OfxParamPropMin";
inline constexpr auto kParamPropMax = "OfxParamPropMax";
inline constexpr auto kParamPropDisplayMin = "OfxParamPropDisplayMin";
inline constexpr auto kParamPropDisplayMax = "OfxParamPropDisplayMax";
inline constexpr auto kParamPropIncrement = "OfxParamPropIncrement";
inline constexpr auto kParamPropDigits = "OfxParamPropDigits";
inline constexpr auto kParamPropDimensionLabel = "OfxParamPropDimensionLabel";
inline constexpr auto kParamPropDoubleType = "OfxParamPropDoubleType";
inline constexpr auto kParamPropDefaultCoordinateSystem = "OfxParamPropDefaultCoordinateSystem";
inline constexpr auto kParamPropShowTimeMarker = "OfxParamPropShowTimeMarker";
inline constexpr auto kParamPropAnimates = "OfxParamPropAnimates";
inline constexpr auto kParamPropIsAnimating = "OfxParamPropIsAnimating";
inline constexpr auto kParamPropIsAutoKeying = "OfxParamPropIsAutoKeying";
inline constexpr auto kParamPropCanUndo = "OfxParamPropCanUndo";
inline constexpr auto kParamPropPluginMayWrite = "OfxParamPropPluginMayWrite";
inline constexpr auto kParamPropPersistant = "OfxParamPropPersistant";
inline constexpr auto kParamPropEvaluateOnChange = "OfxParamPropEvaluateOnChange";
inline constexpr auto kParamPropCacheInvalidation = "OfxParamPropCacheInvalidation";
inline constexpr auto kParamPropSecret = "OfxParamPropSecret";
inline constexpr auto kParamPropEnabled = "OfxParamPropEnabled";
inline constexpr auto kParamPropHint = "OfxParamPropHint";
inline constexpr auto kParamPropScriptName = "OfxParamPropScriptName";
inline constexpr auto kParamPropParent = "OfxParamPropParent";
inline constexpr auto kParamPropDataPtr = "OfxParamPropDataPtr";
inline constexpr auto kParamPropGroupOpen = "OfxParamPropGroupOpen";
inline constexpr auto kParamPropPageChild = "OfxParamPropPageChild";
inline constexpr auto kParamPropChoiceOption = "OfxParamPropChoiceOption";
inline constexpr auto kParamPropChoiceOrder = "OfxParamPropChoiceOrder";
inline constexpr auto kParamPropChoiceEnum = "OfxParamPropChoiceEnum";
inline constexpr auto kParamPropStringMode = "OfxParamPropStringMode";
inline constexpr auto kParamPropStringFilePathExists = "OfxParamPropStringFilePathExists";
inline constexpr auto kParamPropInteractV1 = "OfxParamPropInteractV1";
inline constexpr auto kParamPropInteractSize = "OfxParamPropInteractSize";
inline constexpr auto kParamPropInteractSizeAspect = "OfxParamPropInteractSizeAspect";
inline constexpr auto kParamPropInteractMinimumSize = "OfxParamPropInteractMinimumSize";
inline constexpr auto kParamPropInteractPreferedSize = "OfxParamPropInteractPreferedSize";
inline constexpr auto kParamPropHasHostOverlayHandle = "OfxParamPropHasHostOverlayHandle";
inline constexpr auto kParamPropParametricDimension = "OfxParamPropParametricDimension";
inline constexpr auto kParamPropParametricUIColour = "OfxParamPropParametricUIColour";
inline constexpr auto kParamPropParametricInteractBackground =
    "OfxParamPropParametricInteractBackground";
inline constexpr auto kParamPropParametricRange = "OfxParamPropParametricRange";
inline constexpr auto kParamPropUseHostOverlayHandle = "kOfxParamPropUseHostOverlayHandle";
inline constexpr auto kParamPropCustomInterpCallbackV1 = "OfxParamPropCustomCallbackV1";

// Values.
inline constexpr auto kTypeImageEffectHost = "OfxTypeImageEffectHost";
inline constexpr auto kTypeImageEffect = "OfxTypeImageEffect";
inline constexpr auto kTypeImageEffectInstance = "OfxTypeImageEffectInstance";
inline constexpr auto kTypeClip = "OfxTypeClip";
inline constexpr auto kTypeImage = "OfxTypeImage";
inline constexpr auto kTypeParameter = "OfxTypeParameter";
inline constexpr auto kChangeUserEdited = "OfxChangeUserEdited";
inline constexpr auto kChangePluginEdited = "OfxChangePluginEdited";
inline constexpr auto kImageComponentNone = "OfxImageComponentNone";
inline constexpr auto kBitDepthNone = "OfxBitDepthNone";
inline constexpr auto kParamDoubleTypePlain = "OfxParamDoubleTypePlain";
inline constexpr auto kParamCoordinatesCanonical = "OfxParamCoordinatesCanonical";
inline constexpr auto kParamCoordinatesNormalised = "OfxParamCoordinatesNormalised";
inline constexpr auto kParamInvalidateValueChange = "OfxParamInvalidateValueChange";
inline constexpr auto kParamStringIsSingleLine = "OfxParamStringIsSingleLine";
inline constexpr auto kParamStringIsLabel = "OfxParamStringIsLabel";
inline constexpr auto kMessageFatal = "OfxMessageFatal";
inline constexpr auto kMessageError = "OfxMessageError";
inline constexpr auto kMessageWarning = "OfxMessageWarning";
inline constexpr auto kMessageMessage = "OfxMessageMessage";
inline constexpr auto kMessageLog = "OfxMessageLog";
inline constexpr auto kMessageQuestion = "OfxMessageQuestion";
inline constexpr auto kOriginBottomLeft = "kOfxImageEffectHostPropNativeOriginBottomLeft";
inline constexpr auto kOutputClip = "Output";
inline constexpr auto kSourceClip = "Source";
inline constexpr auto kTransitionParam = "Transition";
inline constexpr auto kRetimerParam = "SourceTime";

// Families of values, in the order of the enumerations in types.h.
inline constexpr std::array kDepths = {"OfxBitDepthByte", "OfxBitDepthShort", "OfxBitDepthHalf",
                                       "OfxBitDepthFloat"};
inline constexpr std::array kComponents = {"OfxImageComponentRGBA", "OfxImageComponentRGB",
                                           "OfxImageComponentAlpha"};
inline constexpr std::array kPremultiplications = {"OfxImageOpaque", "OfxImageAlphaPremultiplied",
                                                   "OfxImageAlphaUnPremultiplied"};
inline constexpr std::array kFields = {"OfxFieldNone", "OfxFieldLower", "OfxFieldUpper",
                                       "OfxFieldBoth"};
inline constexpr std::array kExtractions = {"OfxFieldBoth", "OfxFieldSingle", "OfxFieldDoubled"};
inline constexpr std::array kContexts = {
    "OfxImageEffectContextGeneral", "OfxImageEffectContextFilter",
    "OfxImageEffectContextTransition", "OfxImageEffectContextRetimer",
    "OfxImageEffectContextGenerator"};
inline constexpr std::array kThreadSafeties = {"OfxImageEffectRenderUnsafe",
                                               "OfxImageEffectRenderInstanceSafe",
                                               "OfxImageEffectRenderFullySafe"};
inline constexpr std::array kParamTypes = {
    "OfxParamTypeInteger",    "OfxParamTypeInteger2D", "OfxParamTypeInteger3D",
    "OfxParamTypeBoolean",    "OfxParamTypeChoice",    "OfxParamTypeDouble",
    "OfxParamTypeDouble2D",   "OfxParamTypeDouble3D",  "OfxParamTypeRGB",
    "OfxParamTypeRGBA",       "OfxParamTypeString",    "OfxParamTypeStrChoice",
    "OfxParamTypeCustom",     "OfxParamTypeBytes",     "OfxParamTypeParametric",
    "OfxParamTypePushButton", "OfxParamTypeGroup",     "OfxParamTypePage"};

}  // namespace ofx
